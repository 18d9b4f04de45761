find_package(Python3 REQUIRED COMPONENTS Interpreter)

cflog_test(lang_test SOURCES compile_test.cc LINKS cflog_lang)
# A sanitizer reserves more address space than any cap allows.
if(CMAKE_CXX_FLAGS MATCHES "sanitize")
  set(caps --sanitized)
endif()
add_test(NAME lang_limits_test COMMAND Python3::Interpreter
         ${CMAKE_CURRENT_SOURCE_DIR}/limits_test.py $<TARGET_FILE:cflog_command> ${caps})
