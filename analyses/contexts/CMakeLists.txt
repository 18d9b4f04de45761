# For any analyzer that clones; it needs no LLVM.
cflog_library(cflog_contexts SOURCES context_numbering.cc LINKS cflog)
add_library(cflog::contexts ALIAS cflog_contexts)
set_target_properties(cflog_contexts PROPERTIES EXPORT_NAME contexts)
target_include_directories(cflog_contexts PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(cflog_contexts PRIVATE absl::strings $<BUILD_INTERFACE:Boost::headers>)
