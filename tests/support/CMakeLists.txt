find_package(GTest REQUIRED GLOBAL)
find_package(rapidcheck REQUIRED GLOBAL)

add_library(test_support STATIC
  corpus.cpp
  main.cpp
  peer_program.cpp
  scratch_folder.cpp
  tshark.cpp)
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_support PUBLIC sipigw_base GTest::gtest)
# Optimising GoogleTest's macros takes longer than it saves.
target_compile_options(test_support PUBLIC -O0 -Wall -Wextra -Wno-missing-field-initializers)
set_source_files_properties(corpus.cpp PROPERTIES
  COMPILE_DEFINITIONS SIPIGW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
