cflog_program(bench-embedded SOURCES embedded.cc LINKS cflog::cflog absl::str_format)

find_library(BUDDY_LIBRARY bdd)
if(BUDDY_LIBRARY)
  cflog_program(bench-buddy
    SOURCES buddy/columns.cc buddy/facts.cc buddy/main.cc
    LINKS ${BUDDY_LIBRARY} absl::int128 absl::strings)
endif()
