add_executable(sipigw-simulation main.cpp sip_path.cpp world.cpp)
target_include_directories(sipigw-simulation PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(sipigw-simulation PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(sipigw-simulation PRIVATE sipigw_call sipigw_lab sipigw_sip transcript)
target_compile_definitions(sipigw-simulation PRIVATE
  SIPIGW_RECORDED="${CMAKE_CURRENT_SOURCE_DIR}/recorded.txt")
set_target_properties(sipigw-simulation PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_test(NAME simulation COMMAND sipigw-simulation 1 10 400 --recorded)
set_tests_properties(simulation PROPERTIES LABELS unit)

add_executable(sipigw-pair-simulation
  pair/main.cpp pair/model_redis.cpp pair/pair_node.cpp pair/pair_world.cpp pair/scheduler.cpp)
target_include_directories(sipigw-pair-simulation PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_options(sipigw-pair-simulation PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(sipigw-pair-simulation PRIVATE sipigw_store Threads::Threads)
set_target_properties(sipigw-pair-simulation PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_test(NAME pair_simulation COMMAND sipigw-pair-simulation 1 8)
set_tests_properties(pair_simulation PROPERTIES LABELS unit)
