"""The README's main job, locally and through a daemon."""
import base64

import support
from support import EXAMPLES, report


class MainJobTest(support.TestCase):

    def test_the_examples_pass_and_come_with_a_box(self):
        results = report('check', EXAMPLES, '--profile', 'atsc-a85')
        self.assertEqual([r['audio']['codec'] for r in results], ['usac', 'als'])
        for result in results:
            self.assertEqual(result['compliance']['verdict'], 'PASS')
            box = base64.b64decode(result['boxes']['ludt'])
            self.assertEqual((box[4:8], box[12:16]), (b'ludt', b'tlou'))

    def test_a_daemon_says_the_same(self):
        job = 'check', EXAMPLES, '--profile', 'ebu-r128'
        with support.daemon('--state', 'state') as daemon:
            self.assertEqual(report(*job, '--server', daemon.address, status=1),
                             report(*job, status=1))

    def test_a_cut_file_names_the_place_and_stops_no_other(self):
        whole = EXAMPLES / 'advert-usac.m4a'
        with open('cut.m4a', 'wb') as cut:
            cut.write(whole.read_bytes()[:40000])
        bad, good = report('measure', 'cut.m4a', whole, status=3)
        self.assertEqual(bad['error']['code'], 'DATA_LOSS')
        self.assertRegex(bad['error']['message'], r'^cut\.m4a: .*byte 40000')
        self.assertEqual(good['audio']['frames'], '288000')


if __name__ == '__main__':
    support.main()
