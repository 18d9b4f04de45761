foreach(name points-to model-checker)
  add_test(NAME example_${name}
           COMMAND ${CMAKE_COMMAND} -DCFLOG=$<TARGET_FILE:cflog_command> -DNAME=${name}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/expect_output.cmake
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
