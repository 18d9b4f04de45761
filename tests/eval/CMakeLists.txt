cflog_test(eval_test SOURCES planning_test.cc scale_test.cc LINKS cflog::cflog)
# The plain algorithms that give the expected rows loop over whole relations.
target_compile_options(eval_test PRIVATE -O1)
