"""Prints the C++ of embedded_files.h, for the files that are its arguments."""
import pathlib
import sys

LINE_BYTES = 32


def literal(data: bytes) -> str:
    lines = (data[at:at + LINE_BYTES] for at in range(0, len(data), LINE_BYTES))
    return '\n'.join('"' + ''.join(f'\\{byte:03o}' for byte in line) + '"'
                     for line in lines)


def main() -> None:
    print('#include "service/http/embedded_files.h"')
    print('std::optional<absl::string_view> loudmill::EmbeddedFile(')
    print('    absl::string_view name) {')
    for path in map(pathlib.Path, sys.argv[1:]):
        data = path.read_bytes()
        print(f'if (name == "{path.name}") return absl::string_view(""')
        print(f'{literal(data)}, {len(data)});')
    print('return std::nullopt;\n}')


if __name__ == '__main__':
    main()
