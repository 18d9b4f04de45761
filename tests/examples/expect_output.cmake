# Runs examples/NAME/NAME.dl as its opening comment says, and compares what it prints with NAME.out.
execute_process(COMMAND ${CFLOG} -F examples/${NAME} -D - examples/${NAME}/${NAME}.dl
                OUTPUT_VARIABLE actual ERROR_VARIABLE errors RESULT_VARIABLE status)
file(READ ${CMAKE_CURRENT_LIST_DIR}/${NAME}.out expected)
if(NOT status EQUAL 0 OR NOT errors STREQUAL "" OR NOT actual STREQUAL expected)
  message(FATAL_ERROR "Expected:\n${expected}\nBut it ended with ${status}:\n${actual}${errors}")
endif()
