/* A later release lists its new functions under a version of its own. */
LOUDMILL_0 {
  global: loudmill_*;
  local: *;
};
