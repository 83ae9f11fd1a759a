"""What earlier versions promised or stored still holds.

docs/contributing.md says how to renew the stored descriptor set after an addition.
"""
import json
import os
import shutil
import subprocess

from google.protobuf import descriptor_pb2

from support import DATA, ROOT, TestCase, daemon, main, report, tone, wav


def promises(descriptor_set):
    """A line for each thing that clients, or their JSON, may rely on."""

    def of_enum(enum, scope):
        for value in enum.value:
            yield f'{scope}.{enum.name}: {value.name} = {value.number}'

    def of_message(message, scope):
        scope = f'{scope}.{message.name}'
        yield scope
        for field in message.field:
            oneof = message.oneof_decl[field.oneof_index].name if field.HasField(
                'oneof_index') else ''
            yield (f'{scope}: {field.name} = {field.number}, label {field.label}, '
                   f'type {field.type}{field.type_name}, in "{oneof}"')
        for inner in message.nested_type:
            yield from of_message(inner, scope)
        for enum in message.enum_type:
            yield from of_enum(enum, scope)

    for file in descriptor_set.file:
        scope = f'{file.name} {file.package}'
        for message in file.message_type:
            yield from of_message(message, scope)
        for enum in file.enum_type:
            yield from of_enum(enum, scope)
        for service in file.service:
            for it in service.method:
                yield (
                    f'{scope}.{service.name}: {it.name}({it.input_type}, {it.client_streaming}) '
                    f'returns ({it.output_type}, {it.server_streaming})')


def read_set(path):
    with open(path, 'rb') as file:
        return descriptor_pb2.FileDescriptorSet.FromString(file.read())


class CompatibilityTest(TestCase):

    def setUp(self):
        super().setUp()
        self.stored = read_set(DATA / 'service/api.binpb')

    def test_the_api_keeps_all_that_it_had(self):
        subprocess.run([
            'protoc', '-I.', '-o',
            os.path.abspath('now'), *(path.relative_to(ROOT)
                                      for path in ROOT.glob('proto/*.proto'))
        ], cwd=ROOT, check=True)
        self.assertEqual(
            set(promises(self.stored)) - set(promises(read_set('now'))), set())

    def test_a_breaking_change_is_seen_and_an_addition_is_not(self):
        for change, breaks in [
            (lambda media: media.field.add(name='new', number=99), False),
            (lambda media: media.field.pop(), True),
            (lambda media: setattr(media.field[0], 'name', 'title'), True),
            (lambda media: setattr(media.field[0], 'number', 99), True),
            (lambda media: setattr(media.field[0], 'type', 12), True),
            (lambda media: setattr(media.field[0], 'label', 3), True)
        ]:
            changed = read_set(DATA / 'service/api.binpb')
            change(
                next(it for it in changed.file
                     if it.name == 'proto/media.proto').message_type[0])
            self.assertEqual(bool(set(promises(self.stored)) - set(promises(changed))),
                             breaks)

    def test_a_database_of_schema_1_keeps_its_results_and_runs_its_jobs(self):
        """Its daemon was killed with one job running and one queued."""
        os.mkdir('state')
        shutil.copyfile(DATA / 'service/jobs-1.db', 'state/jobs.db')
        wav(tone((-30, 1)), 'running.wav')
        wav(tone((-40, 1)), 'queued.wav')
        # The jobs are older than any usual retention.
        with daemon('--state', 'state', '--media-root', '.', '--retention',
                    '900000h') as server:
            address = '--server', server.address
            batch = report('jobs', 'submit', 'measure', 'done.wav', 'missing.wav',
                           'running.wav', 'queued.wav', '--idempotency-key', 'stored',
                           *address)[0]['batch_id']
            done, missing, running, queued = report('jobs', 'result', batch, '--wait',
                                                    *address, status=3)
            attempts = [job['attempts'] for job in report('jobs', 'list', *address)]
        self.assertEqual(attempts, [1, 1, 2, 1])
        self.assertEqual(missing['error']['code'], 'NOT_FOUND')
        for result, lufs in (done, -20), (running, -30), (queued, -40):
            self.assertAlmostEqual(result['loudness']['integrated_lufs'], lufs, 1,
                                   json.dumps(result))


if __name__ == '__main__':
    main()
