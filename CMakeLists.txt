cmake_minimum_required(VERSION 3.22)
project(cflog VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A Datalog engine that stores its relations as CFLOBDDs")

option(CFLOG_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CFLOG_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
  endif()
  find_program(CFLOG_CCACHE ccache)
  if(CFLOG_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  endif()
endif()

include(cmake/Targets.cmake)
find_package(absl REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(Threads REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(CFLOG_FFI REQUIRED IMPORTED_TARGET GLOBAL libffi)
pkg_check_modules(CFLOG_RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)

foreach(folder cflobdd relations lang engine/values engine/io engine/eval engine/api cli
               analyses examples bench)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(CFLOG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
