"""Reads the manual: README.md, docs/ and each command's --help."""
import dataclasses
import functools
import re

from support import ROOT, mill

FENCED = re.compile(r'^```(\w*) *(.*)\n((?s:.*?))^```$', re.M)


@dataclasses.dataclass
class Block:
    """Fenced text, opened by ```LANGUAGE LABEL."""
    language: str
    label: str
    text: str


class Page:

    def __init__(self, path):
        self.path = path
        self.text = path.read_text()
        self.blocks = [Block(*parts) for parts in FENCED.findall(self.text)]
        self.prose = FENCED.sub('', self.text)
        self.spans = re.findall(r'`([^`]+)`', self.prose)

    def anchors(self):
        """Of its headings, as GitHub makes them."""
        return {re.sub(r'[^\w -]', '', title).lower().replace(' ', '-')
                for title in re.findall(r'^#+ (.*)', self.prose, re.M)}

    def table(self, heading):
        """The cells of the table whose first column has this heading."""
        rows = re.search(rf'^\| {heading} \|.*\n.*\n((?:\|.*\n)+)', self.prose, re.M)
        return [[cell.strip() for cell in row.split('|')[1:-1]]
                for row in rows[1].splitlines()]

    def names(self, heading):
        """The code in the first column of that table."""
        return {name for row in self.table(heading)
                for name in re.findall(r'`([^`]+)`', row[0])}


PAGES = {path.name: Page(path)
         for path in [ROOT / 'README.md', *sorted(ROOT.glob('docs/*.md'))]}


def shell_lines(block):
    """Each command of a block, with the output that a console shows for it."""
    text = re.sub(r'\\\n *', '', block.text)
    if block.language == 'sh':
        return [(line, None) for line in text.splitlines() if line]
    assert text.startswith('$ '), text
    return [tuple(part.split('\n', 1))
            for part in re.split(r'^\$ ', text, flags=re.M)[1:]]


@functools.cache
def help_texts():
    """By command; that of loudmill itself is under ''."""
    overview = mill('--help').stdout.decode()
    listed = overview.split('Commands:\n')[1].split('\n\n')[0]
    return {'': overview} | {
        command: mill(*command.split(), '--help').stdout.decode()
        for command in re.findall(r'^  (\w+(?: \w+)?)  ', listed, re.M)}


def help_examples(command):
    examples = re.split(r'^Examples?:$', help_texts()[command], flags=re.M)[1]
    return re.findall(r'^    (.*)', examples, re.M)


def help_flags(command):
    """What --help says of each flag, by its name."""
    entries = re.findall(r'^  (?:-\w, )?--([\w-]+)(.*(?:\n {5,}.*)*)',
                         help_texts()[command], re.M)
    return {name: ' '.join(text.split()) for name, text in entries}
