cflog_test(paper_test SOURCES paper_test.cc LINKS paper_experiments)

add_test(NAME paper_command COMMAND cflobdd-paper xor 10)
set_tests_properties(paper_command PROPERTIES PASS_REGULAR_EXPRESSION "^groupings 11\n.*check passed")
add_test(NAME paper_command_refuses COMMAND cflobdd-paper qft 5)
set_tests_properties(paper_command_refuses PROPERTIES
                     PASS_REGULAR_EXPRESSION "qft takes a number from 0 to 4, not '5'")

# The program in the manual.
set(manual ${PROJECT_SOURCE_DIR}/docs/cflobdd.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} text)
string(REGEX MATCH "```cpp\n([^`]*)```" block "${text}")
file(CONFIGURE OUTPUT manual.cc CONTENT "@CMAKE_MATCH_1@" @ONLY)
cflog_test(cflobdd_manual SOURCES ${CMAKE_CURRENT_BINARY_DIR}/manual.cc LINKS cflobdd)
set_target_properties(cflobdd_manual PROPERTIES EXPORT_COMPILE_COMMANDS OFF)  # Not linted.
set_tests_properties(cflobdd_manual PROPERTIES PASS_REGULAR_EXPRESSION "^8 1 4294967296 1\n$")
