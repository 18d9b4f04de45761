# Defines cflog::cflog, the Datalog engine; cflog::cflobdd, the diagram library; and
# cflog::contexts, the numbering of calling contexts.
include(CMakeFindDependencyMacro)

find_dependency(absl)
find_dependency(PkgConfig)
find_dependency(SQLite3)
find_dependency(Threads)
find_dependency(ZLIB)
pkg_check_modules(CFLOG_FFI REQUIRED QUIET IMPORTED_TARGET libffi)
pkg_check_modules(CFLOG_RE2 REQUIRED QUIET IMPORTED_TARGET re2)

include(${CMAKE_CURRENT_LIST_DIR}/cflogTargets.cmake)
