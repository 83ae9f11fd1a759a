// Prints the loudness of a file and, given a profile, its verdict.
//
//   cc print_loudness.c -o print_loudness $(pkg-config --cflags --libs
//   loudmill)
//   ./print_loudness advert-usac.m4a ebu-r128

#include <loudmill/loudmill.h>
#include <stdio.h>
#include <stdlib.h>

static void or_exit(loudmill_error* error) {
  if (error == NULL) return;
  fprintf(stderr, "%s\n", error->message);
  loudmill_error_free(error);
  exit(3);
}

int main(int argc, char** argv) {
  if (argc < 2 || argc > 3) {
    fprintf(stderr, "usage: %s FILE [PROFILE]\n", argv[0]);
    return 2;
  }
  loudmill_profile* profile = NULL;
  if (argc == 3) or_exit(loudmill_profile_find(argv[2], &profile));

  const loudmill_meter_options options = {.struct_size = sizeof options,
                                          .profile = profile};
  loudmill_meter* meter;
  loudmill_reader* reader;
  or_exit(loudmill_meter_open(&options, &meter));
  or_exit(loudmill_reader_open(argv[1], NULL, &reader));
  for (;;) {
    const loudmill_block* block;
    or_exit(loudmill_reader_read(reader, &block));
    if (block == NULL) break;
    or_exit(loudmill_meter_add(meter, block));
  }

  const loudmill_description* description;
  loudmill_report* report;
  or_exit(loudmill_reader_describe(reader, &description));
  or_exit(loudmill_meter_finish(meter, &report));
  printf("%s: %.2f LUFS, %.2f dBTP\n", description->codec,
         report->loudness->integrated_lufs, report->loudness->true_peak_dbtp);
  for (size_t i = 0; i < description->warning_count; ++i) {
    printf("warning: %s\n", description->warnings[i]);
  }
  const loudmill_verdict* verdict = report->verdict;
  const bool fails = verdict != NULL && !verdict->passed;
  if (verdict != NULL) {
    puts(fails ? "FAIL" : "PASS");
    for (size_t i = 0; i < verdict->finding_count; ++i) {
      puts(verdict->findings[i]->message);
    }
  }

  loudmill_report_free(report);
  loudmill_reader_close(reader);
  loudmill_meter_close(meter);
  loudmill_profile_free(profile);
  return fails ? 1 : 0;
}
