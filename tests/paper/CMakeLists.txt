cflog_test(paper_test SOURCES paper_test.cc LINKS paper_experiments)

add_test(NAME paper_command COMMAND cflobdd-paper xor 10)
set_tests_properties(paper_command PROPERTIES PASS_REGULAR_EXPRESSION "^groupings 11\n.*check passed")
add_test(NAME paper_command_refuses COMMAND cflobdd-paper qft 5)
set_tests_properties(paper_command_refuses PROPERTIES
                     PASS_REGULAR_EXPRESSION "qft takes a number from 0 to 4, not '5'")
