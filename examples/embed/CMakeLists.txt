cmake_minimum_required(VERSION 3.22)
project(embed CXX)

# Builds cflog from a git URL if -DCFLOG_URL gives one, and otherwise uses the installed library.
if(CFLOG_URL)
  include(FetchContent)
  FetchContent_Declare(cflog GIT_REPOSITORY ${CFLOG_URL} GIT_TAG main)
  FetchContent_MakeAvailable(cflog)
else()
  find_package(cflog REQUIRED)
endif()

add_executable(embed main.cc)
target_link_libraries(embed PRIVATE cflog::cflog)
