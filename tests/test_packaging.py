import shutil
import subprocess
import sys
import zipfile

from support import ROOT


def test_the_wheel_holds_every_file_of_the_source_folders(tmp_path):
    source = tmp_path / "source"
    for marker in ROOT.glob("*/__init__.py"):
        shutil.copytree(marker.parent, source / marker.parent.name, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {f"rfbench/{path.relative_to(source).as_posix()}" for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == expected
