# With the preset "fuzz" libFuzzer drives the targets, and otherwise a few seeded mutations.
add_executable(sipigw-fuzz datagrams.cpp parsers.cpp stream.cpp)
if(SIPIGW_FUZZ)
  target_sources(sipigw-fuzz PRIVATE libfuzzer.cpp)
  target_link_options(sipigw-fuzz PRIVATE -fsanitize=fuzzer)
else()
  target_sources(sipigw-fuzz PRIVATE seeded.cpp)
  foreach(target IN ITEMS parsers datagrams)
    add_test(NAME fuzz/${target} COMMAND sipigw-fuzz ${target})
    set_tests_properties(fuzz/${target} PROPERTIES LABELS unit)
  endforeach()
endif()
target_include_directories(sipigw-fuzz PRIVATE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/src)
target_compile_options(sipigw-fuzz PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(sipigw-fuzz PRIVATE sipigw_call sipigw_config sipigw_lab sipigw_ops sipigw_sip
  sipigw_store)
set_target_properties(sipigw-fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
set_source_files_properties(parsers.cpp PROPERTIES
  COMPILE_DEFINITIONS SIPIGW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
