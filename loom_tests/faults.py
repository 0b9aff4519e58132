#!/usr/bin/env python3
"""Shows that a named loom model catches each fault in faults/. Needs Python 3.11.

In src/`file`, `faulty` takes the place of the first expression `correct` from the only occurrence of
`after` on, and `model` must then fail. Layout does not matter. `also` holds further edits of the same fault.

All faults go into one copy of the source, each behind a switch, so that one build serves them all.

Usage: faults.py [PART_OF_A_FAULT'S_NAME_OR_MODEL]
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
TARGET: Path = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
COPY: Path = TARGET / "faults"
SECONDS_FOR_A_RUN: int = 900

SWITCH: str = """
fn is_faulty(number: usize) -> bool {
    static CHOSEN: std::sync::LazyLock<Option<usize>> =
        std::sync::LazyLock::new(|| std::env::var("FAULT").ok()?.parse().ok());
    *CHOSEN == Some(number)
}
"""


@dataclass
class Edit:
    file: str
    after: str
    correct: str
    faulty: str

    def span(self, source: str) -> tuple[int, int]:
        anchors: list[re.Match[str]] = list(pattern(self.after).finditer(source))
        if len(anchors) != 1:
            sys.exit(f"src/{self.file} must contain {self.after!r} exactly once")
        found: re.Match[str] | None = pattern(self.correct).search(source, anchors[0].start())
        if found is None:
            sys.exit(f"src/{self.file} has no {self.correct!r} after {self.after!r}")
        return found.span()


@dataclass
class Fault:
    name: str
    model: str
    edits: list[Edit]


def pattern(code: str) -> re.Pattern[str]:
    """Matches `code` however it is laid out."""
    return re.compile(r"\s*".join(map(re.escape, re.findall(r"\w+|\S", code))))


def read_faults() -> list[Fault]:
    faults: list[Fault] = []
    for path in sorted((ROOT / "loom_tests" / "faults").glob("*.toml")):
        for row in tomllib.loads(path.read_text(encoding="utf-8"))["fault"]:
            name, model, also = row.pop("name"), row.pop("model"), row.pop("also", [])
            faults.append(Fault(name, model, [Edit(**edit) for edit in [row, *also]]))
    return faults


def with_switches(source: str, edits: list[tuple[int, Edit]]) -> str:
    """Wraps each edited expression in an `if`. One may lie inside another."""
    insertions: list[tuple[int, int, str]] = []
    for number, edit in edits:
        start, end = edit.span(source)
        faulty: str = re.sub(r"\b(Relaxed|Acquire|Release)\b", r"std::sync::atomic::Ordering::\1", edit.faulty)
        insertions.append((start, -end, f"(if crate::is_faulty({number}) {{ {faulty} }} else {{ "))
        insertions.append((end, -sys.maxsize, " })"))
    for position, _, text in sorted(insertions, reverse=True):
        source = source[:position] + text + source[position:]
    return source


def copy_project(faults: list[Fault]) -> None:
    """The copy has a name of its own, so it can share the built dependencies."""
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in ("src", "loom_tests", "benches"):
        shutil.copytree(ROOT / folder, COPY / folder, copy_function=shutil.copy)
    shutil.copy(ROOT / "Cargo.lock", COPY)
    manifest: str = (ROOT / "Cargo.toml").read_text(encoding="utf-8")
    (COPY / "Cargo.toml").write_text(manifest.replace('"nonlogical"', '"faulty"', 1), encoding="utf-8")
    # The models compile the source themselves.
    (COPY / "src" / "lib.rs").write_text("", encoding="utf-8")
    root: Path = COPY / "loom_tests" / "main.rs"
    root.write_text(f"#![allow(warnings)]\n{root.read_text(encoding='utf-8')}{SWITCH}", encoding="utf-8")
    edits: list[tuple[int, Edit]] = [(n, edit) for n, fault in enumerate(faults) for edit in fault.edits]
    for file in {edit.file for _, edit in edits}:
        path: Path = COPY / "src" / file
        own: list[tuple[int, Edit]] = [(n, edit) for n, edit in edits if edit.file == file]
        path.write_text(with_switches(path.read_text(encoding="utf-8"), own), encoding="utf-8")


def build() -> str:
    """Returns the path of the models' program."""
    command: list[str] = ["cargo", "test", "--test=loom", "--no-run", f"--target-dir={TARGET}"]
    command.append("--message-format=json-render-diagnostics")
    done = subprocess.run(command, cwd=COPY, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"the faults do not compile:\n{done.stderr}")
    return next(filter(None, (json.loads(line).get("executable") for line in done.stdout.splitlines())))


def failure(program: str, models: list[str], fault: int | None) -> str | None:
    """How the first model failed, or `None` if the models pass."""
    done = subprocess.run(
        [program, "--exact", "--include-ignored", "--nocapture", *models],
        env=os.environ | {"FAULT": str(fault), "RUST_BACKTRACE": "0"},
        capture_output=True,
        text=True,
        timeout=SECONDS_FOR_A_RUN,
    )
    panic: re.Match[str] | None = re.search(r"panicked at .*\n(.*)", done.stderr)
    if f"running {len(models)} test" not in done.stdout or (done.returncode > 0 and panic is None):
        sys.exit(f"could not run {models}:\n{done.stdout}{done.stderr}")
    if done.returncode == 0:
        return None
    # A fault in a pointer's bits can crash the model before any check.
    return panic[1] if panic else f"signal {-done.returncode}"


def main() -> int:
    wanted: str = " ".join(sys.argv[1:])
    chosen: list[Fault] = [fault for fault in read_faults() if wanted in f"{fault.model} {fault.name}"]
    if not chosen:
        sys.exit(f"no fault's name or model contains {wanted!r}")
    copy_project(chosen)
    program: str = build()
    if said := failure(program, sorted({fault.model for fault in chosen}), None):
        sys.exit(f"the models fail without any fault: {said}")
    caught: int = 0
    for number, fault in enumerate(chosen):
        said = failure(program, [fault.model], number)
        # A model that only takes another path has seen nothing go wrong.
        is_caught: bool = said is not None and not said.startswith(("never reached", "reached"))
        caught += is_caught
        print("caught" if is_caught else "SURVIVED", fault.name, fault.model, sep="\t", flush=True)
    print(f"{caught} of {len(chosen)} faults caught")
    return 0 if caught == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main())
