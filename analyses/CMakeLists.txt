# llvm-config names the system's default LLVM, which is the one that its clang writes for.
find_program(CFLOG_LLVM_CONFIG llvm-config DOC "The llvm-config of the LLVM for cflog-llvm")
if(CFLOG_LLVM_CONFIG)
  foreach(query version includedir libdir bindir)
    execute_process(COMMAND ${CFLOG_LLVM_CONFIG} --${query}
                    OUTPUT_VARIABLE llvm_${query} OUTPUT_STRIP_TRAILING_WHITESPACE)
  endforeach()
  find_library(llvm_library LLVM PATHS ${llvm_libdir} NO_DEFAULT_PATH NO_CACHE)
endif()
if(NOT llvm_library OR NOT EXISTS ${llvm_includedir}/llvm/IR/Module.h
   OR NOT llvm_version MATCHES "^1[4-6]\\.")
  message(STATUS "cflog-llvm is not built: it needs the headers and library of LLVM 14, 15 or 16")
  return()
endif()
find_package(CLI11 REQUIRED)

cflog_library(cflog_program_model
  SOURCES
    model/builder.cc
    model/facts.cc
    model/layout.cc
    model/library.cc
    model/library_call.cc
    model/taint_list.cc
  LINKS absl::status absl::statusor absl::strings)

cflog_program(cflog-llvm
  SOURCES
    command/findings.cc
    command/main.cc
    command/options.cc
    command/sarif.cc
    command/solver.cc
    extract/calls.cc
    extract/extract.cc
    extract/program.cc
    extract/source_names.cc
    extract/translate.cc
    extract/types.cc
    extract/values.cc
  LINKS cflog cflog_contexts cflog_program_model ${llvm_library} absl::cleanup absl::str_format
        CLI11::CLI11 nlohmann_json::nlohmann_json)
cflog_ship(cflog-llvm)
target_include_directories(cflog-llvm SYSTEM PRIVATE ${llvm_includedir})
set_target_properties(cflog-llvm PROPERTIES CFLOG_LLVM_BINDIR ${llvm_bindir})

# The program finds its rules from where it is. In the build folder they are the sources themselves.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/rules ${CMAKE_CURRENT_BINARY_DIR}/rules SYMBOLIC)
file(RELATIVE_PATH installed_rules ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/cflog/analyses)
set_source_files_properties(command/main.cc PROPERTIES COMPILE_DEFINITIONS
  "CFLOG_BUILT_RULES=\"analyses/rules\";CFLOG_INSTALLED_RULES=\"${installed_rules}\"")
