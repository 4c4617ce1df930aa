find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)

# Without libss7 its tests report themselves as skipped.
find_library(SS7_LIBRARY ss7)
if(SS7_LIBRARY)
  add_executable(libss7-exchange libss7_exchange.cpp)
  target_compile_options(libss7-exchange PRIVATE ${SIPIGW_WARNINGS})
  target_link_libraries(libss7-exchange PRIVATE ${SS7_LIBRARY})
  set_target_properties(libss7-exchange PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endif()

add_executable(nta-agent nta_agent.cpp)
target_compile_options(nta-agent PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(nta-agent PRIVATE PkgConfig::SOFIA_SIP)
set_target_properties(nta-agent PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

set(kernel_sctp_suites h248_sctp kamailio_sctp osmo_stp)
file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
list(TRANSFORM suites REPLACE "_test\\.py$" "")
list(REMOVE_ITEM suites ${kernel_sctp_suites})

foreach(suite IN LISTS suites)
  add_test(NAME end_to_end/${suite}
    COMMAND Python3::Interpreter -B -m harness ${suite}_test
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(end_to_end/${suite} PROPERTIES
    LABELS end_to_end
    SKIP_RETURN_CODE 77
    ENVIRONMENT SIPIGW_PROGRAMS=${PROJECT_BINARY_DIR}/bin)
endforeach()

# It must fail no call, and so needs the machine to itself.
set_tests_properties(end_to_end/reload_under_load PROPERTIES RUN_SERIAL ON)

if(SIPIGW_KERNEL_SCTP)
  foreach(suite IN LISTS kernel_sctp_suites)
    add_test(NAME end_to_end/${suite}
      COMMAND ${SIPIGW_KERNEL_SCTP} ${Python3_EXECUTABLE} -B -m harness ${suite}_test
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(end_to_end/${suite} PROPERTIES
      LABELS end_to_end
      SKIP_RETURN_CODE 77
      ENVIRONMENT "SIPIGW_PROGRAMS=${PROJECT_BINARY_DIR}/bin;KERNEL_SCTP_SECONDS=240")
  endforeach()
endif()
