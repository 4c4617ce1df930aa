# The benchmarks build it when they need it.
add_executable(sipigw-load EXCLUDE_FROM_ALL carrier_transport.cpp light_carrier.cpp load.cpp)
target_compile_options(sipigw-load PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(sipigw-load PRIVATE sipigw_lab sipigw_net sipigw_ops)
set_target_properties(sipigw-load PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_executable(sipigw-plans EXCLUDE_FROM_ALL plans.cpp)
target_compile_options(sipigw-plans PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(sipigw-plans PRIVATE sipigw_config)
set_target_properties(sipigw-plans PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
