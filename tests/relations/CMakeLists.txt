cflog_test(relations_test
  SOURCES algebra_test.cc arithmetic_test.cc
  LINKS cflog_relations)
