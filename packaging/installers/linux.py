"""The Linux installers: a .deb and a portable archive."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import ROOT, apt

from installers.product import AUTHORS, BUILD, COMMAND, DIST, FROZEN, ICONS, NOTICES, RECIPES, VERSION

_ARCHITECTURE = "amd64"  # EPyT and wntr have no EPANET for any other
_DEB = DIST / f"{COMMAND}_{VERSION}_{_ARCHITECTURE}.deb"
_ARCHIVE = DIST / f"{COMMAND}-{VERSION}-linux-x86_64.tar.gz"
INSTALLERS = (_DEB, _ARCHIVE)

_PROGRAM = FROZEN / COMMAND
_CONTROL = """\
Package: {name}
Version: {version}
Architecture: {architecture}
Maintainer: {authors}
Installed-Size: {kibibytes}
Depends: {libraries}, fonts-dejavu-core | fonts-liberation | fonts-noto-core
Recommends: desktop-file-utils, hicolor-icon-theme, shared-mime-info
Section: science
Priority: optional
Description: least-cost design of water distribution systems
 Chooses which pipe routes to build and at what size, and verifies each
 design in EPANET. Has a window and a command line.
"""


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]


def _strip() -> None:
    """Only these: strip can damage a library whose search path a wheel's builder has rewritten."""
    patterns = ("libpython3*", "lib-dynload/*.so", "libllvmlite.so", "pymoo/functions/compiled/*.so")
    subprocess.run(["strip", *(f for f in _files(_PROGRAM) if any(map(f.match, patterns)))], check=True)


def _is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _system_dependencies(tree: Path) -> str:
    """Ask dpkg what the binaries link to. It fails on a library that is nowhere, as after a trim too many."""
    source_control = BUILD / "debian" / "control"  # the tool insists on one
    source_control.parent.mkdir(exist_ok=True)
    source_control.write_text(f"Source: {COMMAND}\n")
    binaries = list(filter(_is_binary, _files(tree)))
    own = f"-l{tree / 'opt' / COMMAND / '_internal'}"
    command = ["dpkg-shlibdeps", "-O", "--warnings=0", own, *map(str, binaries)]
    found = subprocess.run(command, cwd=BUILD, capture_output=True, text=True)
    if found.returncode:
        sys.exit("\n".join(line for line in found.stderr.splitlines() if "warning" not in line))
    return found.stdout.strip().removeprefix("shlibs:Depends=")


def _make_deb() -> None:
    tree = BUILD / "deb"
    shutil.copytree(_PROGRAM, tree / "opt" / COMMAND, symlinks=True, copy_function=os.link)
    shared = {
        f"applications/{COMMAND}.desktop": RECIPES / "desktop" / f"{COMMAND}.desktop",
        f"mime/packages/{COMMAND}.xml": RECIPES / "desktop" / f"{COMMAND}.xml",
        f"doc/{COMMAND}/copyright": ROOT / "LICENSE",
        f"doc/{COMMAND}/third-party-notices.txt": NOTICES,
        f"icons/hicolor/scalable/apps/{COMMAND}.svg": ROOT / "resources" / "icon.svg",
        **{f"icons/hicolor/{icon.stem}/apps/{COMMAND}.png": icon for icon in ICONS.glob("*.png")},
    }
    for place, source in shared.items():
        target = tree / "usr" / "share" / place
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / COMMAND).symlink_to(f"/opt/{COMMAND}/{COMMAND}")
    (tree / "DEBIAN").mkdir()
    control = _CONTROL.format(
        name=COMMAND,
        version=VERSION,
        architecture=_ARCHITECTURE,
        authors=AUTHORS,
        kibibytes=sum(path.stat().st_size for path in _files(tree)) // 1024,
        libraries=_system_dependencies(tree),
    )
    (tree / "DEBIAN" / "control").write_text(control)
    subprocess.run(["chmod", "-R", "u=rwX,go=rX", tree], check=True)  # whatever the builder's umask
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zzstd", "-z12", "--build", tree, _DEB], check=True)


def _without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def _make_archive() -> None:
    contents = {"": _PROGRAM, "LICENSE": ROOT / "LICENSE", "third-party-notices.txt": NOTICES}
    with tarfile.open(_ARCHIVE, "w:gz", compresslevel=6) as archive:
        for place, source in contents.items():
            archive.add(source, Path(COMMAND, place), filter=_without_owner)


def package() -> None:
    if platform.machine() != "x86_64":
        sys.exit("On Linux, EPANET comes for x86-64 only.")
    _strip()
    _make_deb()
    _make_archive()


def _check_desktop() -> None:
    """The desktop's own databases must have taken up the file type and the program that opens it."""
    expected = {
        "mime/globs2": f"application/x-{COMMAND}:*.wdsd",
        "applications/mimeinfo.cache": f"application/x-{COMMAND}={COMMAND}.desktop",
    }
    for database, line in expected.items():
        if line not in Path("/usr/share", database).read_text("utf-8"):
            sys.exit(f"/usr/share/{database} lacks {line}.")
    subprocess.run(["desktop-file-validate", f"/usr/share/applications/{COMMAND}.desktop"], check=True)


@contextmanager
def installed(installer: Path, scratch: Path) -> Iterator[Path]:
    if installer == _ARCHIVE:
        subprocess.run(["tar", "-xf", installer, "-C", scratch], check=True)
        yield scratch / COMMAND / COMMAND
        return
    try:
        if not apt("install", "--reinstall", installer):
            sys.exit(f"{installer.name} could not be installed. That needs root or sudo.")
        _check_desktop()
        yield Path("/usr/bin", COMMAND)
    finally:
        apt("purge", COMMAND)
    if Path("/opt", COMMAND).exists():
        sys.exit(f"Removing the package left files in /opt/{COMMAND}.")
