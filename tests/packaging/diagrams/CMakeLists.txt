cmake_minimum_required(VERSION 3.22)
project(diagrams CXX)

find_package(cflog REQUIRED)
add_executable(diagrams main.cc)
target_link_libraries(diagrams PRIVATE cflog::cflobdd)
