add_library(sample_functors MODULE sample_functors.cc)
cflog_configure(sample_functors)

cflog_test(values_test SOURCES functors_test.cc values_test.cc LINKS cflog_values)
add_dependencies(values_test sample_functors)
target_compile_definitions(values_test PRIVATE SAMPLE_FUNCTORS_DIR="$<TARGET_FILE_DIR:sample_functors>")
