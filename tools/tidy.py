#!/usr/bin/python3
"""Runs clang-tidy on the given .cc files, several to a translation unit.

Nearly all of clang-tidy's time goes to the headers, so the files of a package
share one reading of them, as long as their private names differ.
"""
import concurrent.futures
import os
import pathlib
import re
import subprocess
import sys
import tempfile

MOST_FILES_IN_A_UNIT = 16
FLAGS = [
    '-std=c++20', '-I.', '-isystem', 'bazel-bin', '-DNDEBUG',
    '-DSPDLOG_COMPILED_LIB', '-DSPDLOG_FMT_EXTERNAL',
    # Every Highway target compiles the same source, so one is enough.
    '-DHWY_COMPILE_ONLY_STATIC',
]
# clang-format starts each declaration of a namespace in the first column.
DECLARATION = re.compile(
    r'^(?:class|struct|enum(?: class)?) (\w+)'
    r'|^(?!TEST|HWY_|namespace)\w[^(={\n]*?(?<![:\w])(\w+)(?:\(| =|\[|;|\{)',
    re.MULTILINE)


def declared_names(path: str) -> set[str]:
    found = DECLARATION.findall(pathlib.Path(path).read_text())
    return {kind or other for kind, other in found}


def make_units(paths: list[str]) -> list[list[str]]:
    units: list[tuple[list[str], set[str]]] = []
    for path in paths:
        names = declared_names(path)
        for files, taken in units:
            if (os.path.dirname(files[0]) == os.path.dirname(path)
                    and len(files) < MOST_FILES_IN_A_UNIT and not names & taken):
                files.append(path)
                taken |= names
                break
        else:
            units.append(([path], names))
    return [files for files, _ in units]


def complaints(files: list[str]) -> str:
    with tempfile.NamedTemporaryFile('w', suffix='.cc') as unit:
        unit.writelines(f'#include "{path}"\n' for path in files)
        unit.flush()
        done = subprocess.run(
            ['clang-tidy', '--quiet', '--config-file=.clang-tidy', unit.name, '--', *FLAGS],
            capture_output=True, text=True, check=False)
    if 'clang-diagnostic-error' in done.stdout and len(files) > 1:
        # They clash in some other way.
        half = len(files) // 2
        return complaints(files[:half]) + complaints(files[half:])
    return done.stdout or done.stderr if done.returncode else ''


def main() -> int:
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        output = ''.join(pool.map(complaints, make_units(sys.argv[1:])))
    print(output, end='')
    return 1 if output else 0


if __name__ == '__main__':
    sys.exit(main())
