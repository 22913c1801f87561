"""How a command ends: what it prints last, and its exit status."""

import time
from typing import TYPE_CHECKING, NoReturn

from rfbench.cli.terminal import show, show_json
from rfbench.core.errors import InputError

if TYPE_CHECKING:
    from rfbench.api import Result

_EXIT_STATUS = {"pass": 0, "none": 0, "fail": 1, "inconclusive": 4}


def conclude(result: "Result", as_json: bool) -> NoReturn:
    if as_json:
        show_json(result.summary())
    else:
        show(str(result))
    leave(InputError.exit_status if result.errors else _EXIT_STATUS[result.verdict])


def wait_to_be_stopped() -> NoReturn:
    while True:
        time.sleep(0.5)


def leave(status: int) -> NoReturn:
    raise SystemExit(status)
