cflog_library(reference SOURCES matcher.cc reference.cc LINKS cflog_values)
cflog_test(reference_test SOURCES reference_test.cc LINKS reference cflog_lang)
