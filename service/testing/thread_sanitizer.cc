// Debian's gRPC, Abseil, SQLite and NATS are not instrumented, so
// ThreadSanitizer cannot see the locks inside them.

extern "C" const char* __tsan_default_options() {
  return "ignore_noninstrumented_modules=1";
}

// These run straight after a hand-over inside gRPC: its inline code that
// finishes an operation, and Protobuf's that parses what has arrived. None of
// the daemon's own code runs under them.
extern "C" const char* __tsan_default_suppressions() {
  return "race:grpc::internal::CallOpSet*::FinalizeResult\n"
         "race:::_InternalParse\n";
}
