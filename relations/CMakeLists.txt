cflog_library(cflog_relations
  SOURCES
    algebra.cc
    arithmetic.cc
    layout.cc
    relation.cc
    reorder.cc
    row_format.cc
    rows.cc
    summarize.cc
    trie.cc
    universe.cc
  LINKS cflobdd)
