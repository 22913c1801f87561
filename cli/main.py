"""The entry point: whatever happens becomes a message and an exit status."""

import signal
import sys
import traceback

from rfbench.cli.commands import app
from rfbench.cli.terminal import drop_unwritable_output, tolerate_any_encoding
from rfbench.core.errors import RfbenchError
from rfbench.core.operator import say


def main() -> None:
    tolerate_any_encoding()
    try:
        app(prog_name="rfbench")
    except RfbenchError as error:
        say(str(error))
        if error.run_path is not None:
            path = f'"{error.run_path}"' if " " in str(error.run_path) else error.run_path
            say(f"The readings so far are stored. Continue with: rfbench resume {path}")
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except Exception:
        say(f"{traceback.format_exc()}\nThis is a bug in rfbench. Please report it with the text above.")
        sys.exit(RfbenchError.exit_status)
    finally:
        drop_unwritable_output()
