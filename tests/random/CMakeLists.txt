add_executable(random_programs clause_writer.cc generator.cc judge.cc main.cc universe.cc)
cflog_configure(random_programs)
# Nearly all of its time is spent in the engine.
target_compile_options(random_programs PRIVATE -O0)
target_link_libraries(random_programs PRIVATE cflog::cflog cflog_lang reference)

add_test(NAME random_programs COMMAND random_programs check 0 $<IF:$<CONFIG:Release>,300,40>)
