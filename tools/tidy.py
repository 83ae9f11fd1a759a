#!/usr/bin/python3
"""Runs clang-tidy on the given .cc files, several to a translation unit.

Nearly all of clang-tidy's time goes to the headers, so the files of a top-level
folder share one reading of them, as long as their private names differ.
"""
import concurrent.futures
import os
import pathlib
import re
import subprocess
import sys
import tempfile

MOST_FILES_IN_A_UNIT = 40
FLAGS = [
    '-std=c++20', '-I.', '-isystem', 'bazel-bin', '-DNDEBUG', '-ferror-limit=0',
    '-DSPDLOG_COMPILED_LIB', '-DSPDLOG_FMT_EXTERNAL',
    # Every Highway target compiles the same source, so one is enough.
    '-DHWY_COMPILE_ONLY_STATIC',
]
# clang-format starts each declaration of a namespace in the first column.
DECLARATION = re.compile(
    r'^(?:class|struct|enum(?: class)?) (\w+)'
    r'|^(?!TEST|HWY_|namespace)\w[^(={\n]*?(?<![:\w])(\w+)(?:\(| =|\[|;|\{)',
    re.MULTILINE)
FINDING = re.compile(r'^\S+ error: .*\n(?:(?!\S+ error: ).*\n)*', re.MULTILINE)


def declared_names(path: str) -> set[str]:
    found = DECLARATION.findall(pathlib.Path(path).read_text())
    return {kind or other for kind, other in found}


def kind(path: str) -> tuple[str, bool]:
    """Files of one kind include much the same headers."""
    return path.split('/')[0], path.endswith('_test.cc')


def make_units(paths: list[str]) -> list[list[str]]:
    units: list[tuple[list[str], set[str]]] = []
    for path in paths:
        names = declared_names(path)
        for files, taken in units:
            if (kind(files[0]) == kind(path)
                    and len(files) < MOST_FILES_IN_A_UNIT and not names & taken):
                files.append(path)
                taken |= names
                break
        else:
            units.append(([path], names))
    return sorted((files for files, _ in units), key=len, reverse=True)


def complaints(files: list[str]) -> str:
    with tempfile.NamedTemporaryFile('w', suffix='.cc') as unit:
        unit.writelines(f'#include "{path}"\n' for path in files)
        unit.flush()
        done = subprocess.run(
            ['clang-tidy', '--quiet', '--config-file=.clang-tidy', unit.name, '--', *FLAGS],
            capture_output=True, text=True, check=False)
    if 'clang-diagnostic-error' not in done.stdout or len(files) == 1:
        return done.stdout or done.stderr if done.returncode else ''
    # They clash in some other way. Those that did not compile go again.
    findings = FINDING.findall(done.stdout)
    errors = ''.join(text for text in findings if 'clang-diagnostic-error' in text)
    again = [path for path in files
             if re.search(rf'{re.escape(path)}:\d+:\d+: error', errors)]
    if not 0 < len(again) < len(files):
        half = len(files) // 2
        return complaints(files[:half]) + complaints(files[half:])
    return complaints(again) + ''.join(
        text for text in findings if 'clang-diagnostic-error' not in text
        and not any(path in text.partition('\n')[0] for path in again))


def main() -> int:
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        output = ''.join(pool.map(complaints, make_units(sys.argv[1:])))
    print(output, end='')
    return 1 if output else 0


if __name__ == '__main__':
    sys.exit(main())
