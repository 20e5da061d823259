#!/usr/bin/env python3
"""Records what a released compsim answers and writes, for the tests in this folder.

Usage: record.py BINARY FOLDER ARCHIVE

FOLDER is an unpacked archive, to which programs and lines of `runs.txt` may have been added. Its `stored/` and
`answers.json` are made anew.
"""

import hashlib
import json
import lzma
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

# These are the time taken, the version, and words for people.
UNPINNED = {"seconds", "compsim", "message", "labels", "notes", "help", "command"}
STUDY = "run sources/study/main.comp --replications 3"


def pinned(value):
    if isinstance(value, dict):
        return {key: pinned(inner) for key, inner in value.items() if key not in UNPINNED}
    return [pinned(inner) for inner in value] if isinstance(value, list) else value


def digest(content):
    return hashlib.sha256(content).hexdigest()[:16]


def record(binary, folder, scratch):
    environment = os.environ | {"XDG_CACHE_HOME": str(scratch / "cache"), "GIT_CONFIG_GLOBAL": os.devnull}

    def start(program, line, check=True):
        return subprocess.run([program, *line.split()], cwd=folder, env=environment, capture_output=True, check=check)

    def answer(line):
        *preparations, line = line.split(" && ")
        for preparation in preparations:
            start(binary, preparation)
        trace = scratch / "trace.jsonl"
        trace.write_bytes(b"")
        tracing = f"--states --trace {trace}" if line.startswith("run ") else ""
        finished = start(binary, f"{line} {tracing} --format json", check=False)
        if finished.returncode not in (0, 1):
            sys.exit(f"`{line}` ended with status {finished.returncode}:\n{finished.stdout.decode()}")
        document = pinned(json.loads(finished.stdout))
        document["diagnostics"] = [found for found in document["diagnostics"] if found["severity"] == "error"]
        # The hash covers the text of the standard library, which may change without changing a result.
        document.get("study", {}).pop("model_hash", None)
        return {
            "status": finished.returncode,
            "document": document,
            "trace": digest(trace.read_bytes()),
            "log": digest(finished.stderr),
        }

    def publish(version):
        """Puts a version of the package `plant` into the library and the git repository."""
        start(binary, f"library add sources/plant-{version} --library stored/library.db")
        git = f"--git-dir=stored/plant.git --work-tree=sources/plant-{version}"
        start("git", f"{git} add -A")
        start("git", f"{git} -c user.name=Test -c user.email=test@example.org commit -m {version}")

    shutil.rmtree(folder / "stored", ignore_errors=True)
    (folder / "stored").mkdir()
    start(binary, "export sources/xml/sample.comp -o stored/xml")
    start(binary, "run sources/traffic/main.comp --top Road --until 50 --trace stored/trace.jsonl")
    start(binary, f"{STUDY} --out stored/study --trace {scratch / 'trace.jsonl'}")
    for shard in (1, 2):
        start(binary, f"{STUDY} --out stored/shards --shard {shard}/2")
    start("git", "init --bare --template= -b main stored/plant.git")
    publish("1.2")
    for project in ("by-library", "by-git"):
        shutil.copytree(folder / "sources" / project, folder / "stored" / project)
        start(binary, f"check stored/{project}")
    # A later version shows whether the lock files hold.
    publish("1.3")
    answers = {line: answer(line) for line in (folder / "runs.txt").read_text().splitlines()}
    shutil.rmtree(folder / "imported", ignore_errors=True)
    (folder / "answers.json").write_text(json.dumps(answers, separators=(",", ":")))


def pack(folder, archive):
    def plain(entry):
        entry.mtime = entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    with tarfile.open(archive, "w:xz", format=tarfile.USTAR_FORMAT, preset=9 | lzma.PRESET_EXTREME) as packed:
        for path in sorted(folder.iterdir()):
            packed.add(path, path.name, filter=plain)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    binary, folder, archive = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        record(binary, folder, Path(scratch))
    pack(folder, archive)
