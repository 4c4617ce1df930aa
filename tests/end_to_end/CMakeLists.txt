find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

foreach(suite IN ITEMS back_to_back bad_input demo independent_peers lab operation sipp)
  add_test(NAME end_to_end/${suite}
    COMMAND Python3::Interpreter -B -m harness ${suite}_test
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(end_to_end/${suite} PROPERTIES
    LABELS end_to_end
    SKIP_RETURN_CODE 77
    ENVIRONMENT SIPIGW_PROGRAMS=${PROJECT_BINARY_DIR}/bin)
endforeach()
