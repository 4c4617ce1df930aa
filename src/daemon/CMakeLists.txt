find_package(CLI11 REQUIRED)

sipigw_module(daemon
  SOURCES
    active.cpp
    alarm_kinds.cpp
    alarm_watch.cpp
    call_commands.cpp
    call_metrics.cpp
    call_record.cpp
    call_records.cpp
    call_statistics.cpp
    changes.cpp
    circuit_commands.cpp
    circuit_listing.cpp
    commands.cpp
    dns_locator.cpp
    faults.cpp
    folders.cpp
    gateways_report.cpp
    heartbeat_port.cpp
    links_report.cpp
    list_changes.cpp
    media_gateways.cpp
    metrics.cpp
    monitoring.cpp
    monitoring_commands.cpp
    networks.cpp
    node.cpp
    overload.cpp
    pair.cpp
    peer_names.cpp
    recorded_calls.cpp
    reloader.cpp
    reports.cpp
    run.cpp
    running_network.cpp
    server_search.cpp
    service_manager.cpp
    sip_port.cpp
    snapshot.cpp
    standby.cpp
    state_keeping.cpp
    status_report.cpp
    supervisor.cpp
    tapped_network.cpp
    trace_commands.cpp
    tracing.cpp
  USES config ops osmocom store trace)
set_source_files_properties(main.cpp metrics.cpp status_report.cpp PROPERTIES
  COMPILE_DEFINITIONS SIPIGW_VERSION="${PROJECT_VERSION}")

sipigw_program(sipigw SOURCES main.cpp USES daemon LIBRARIES CLI11::CLI11)

# It is faster than glibc's allocator for messages that one thread makes and another frees. The
# sanitizers bring their own.
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  pkg_check_modules(TCMALLOC REQUIRED IMPORTED_TARGET libtcmalloc_minimal)
  target_link_libraries(sipigw PRIVATE PkgConfig::TCMALLOC)
endif()
