cflog_library(paper_experiments
  SOURCES circuits.cc dyadic.cc families.cc oracles.cc quantum.cc
  LINKS cflobdd Boost::headers)
cflog_program(cflobdd-paper SOURCES main.cc LINKS paper_experiments)
