find_package(CLI11 REQUIRED)

sipigw_module(daemon
  SOURCES
    control/call_commands.cpp
    control/circuit_commands.cpp
    control/circuit_listing.cpp
    control/commands.cpp
    control/gateways_report.cpp
    control/links_report.cpp
    control/reports.cpp
    control/status_report.cpp
    control/trace_commands.cpp
    dns/dns_locator.cpp
    dns/peer_names.cpp
    dns/server_search.cpp
    monitoring/alarm_kinds.cpp
    monitoring/alarm_watch.cpp
    monitoring/call_metrics.cpp
    monitoring/call_statistics.cpp
    monitoring/faults.cpp
    monitoring/metrics.cpp
    monitoring/monitoring.cpp
    monitoring/monitoring_commands.cpp
    node/media_gateways.cpp
    node/networks.cpp
    node/node.cpp
    node/overload.cpp
    node/running_network.cpp
    node/sip_port.cpp
    node/snapshot.cpp
    node/tapped_network.cpp
    node/tracing.cpp
    records/call_record.cpp
    records/call_records.cpp
    reload/changes.cpp
    reload/list_changes.cpp
    reload/reloader.cpp
    run/active.cpp
    run/folders.cpp
    run/heartbeat_port.cpp
    run/pair.cpp
    run/run.cpp
    run/service_manager.cpp
    run/standby.cpp
    run/supervisor.cpp
    state/recorded_calls.cpp
    state/state_keeping.cpp
  USES config ops osmocom store trace)
set_source_files_properties(main.cpp control/status_report.cpp monitoring/metrics.cpp PROPERTIES
  COMPILE_DEFINITIONS SIPIGW_VERSION="${PROJECT_VERSION}")

sipigw_program(sipigw SOURCES main.cpp USES daemon LIBRARIES CLI11::CLI11)

# It is faster than glibc's allocator for messages that one thread makes and another frees. The
# sanitizers bring their own.
if(CMAKE_BUILD_TYPE STREQUAL "Release")
  pkg_check_modules(TCMALLOC REQUIRED IMPORTED_TARGET libtcmalloc_minimal)
  target_link_libraries(sipigw PRIVATE PkgConfig::TCMALLOC)
endif()
