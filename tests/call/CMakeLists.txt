add_library(transcript STATIC transcript.cpp)
target_include_directories(transcript PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(transcript PRIVATE ${SIPIGW_WARNINGS})
target_link_libraries(transcript PUBLIC sipigw_base)

sipigw_tests(call USES config lab LIBRARIES scripted_exchange transcript SOURCES
  answered_call_test.cpp
  bearer_services_test.cpp
  bicc_codecs_test.cpp
  bicc_direct_test.cpp
  bicc_rig.cpp
  bicc_set_up_test.cpp
  circuit_procedures_test.cpp
  dial_plan/barring_test.cpp
  dial_plan/duration_test.cpp
  dial_plan/edits_test.cpp
  dial_plan/numbers_test.cpp
  dial_plan/overlap_test.cpp
  dial_plan/screening_test.cpp
  dial_plan/site.cpp
  dial_plan/trust_test.cpp
  early_media_test.cpp
  flows_plain_sip_test.cpp
  flows_rfc3398_test.cpp
  flows_sip_i_test.cpp
  further_offers_test.cpp
  gateway_service_test.cpp
  hold_test.cpp
  incoming_call_test.cpp
  invitation_test.cpp
  key_relay_test.cpp
  media_procedures_test.cpp
  named_peers_test.cpp
  network_options_test.cpp
  next_hops_test.cpp
  outgoing_call_test.cpp
  overload_test.cpp
  peer_habits_test.cpp
  peers_test.cpp
  preconditions_test.cpp
  q784_test.cpp
  random_events_test.cpp
  real_requests_test.cpp
  reconfiguration_test.cpp
  reliable_responses_test.cpp
  rig.cpp
  resumption_test.cpp
  routing_test.cpp
  scripted_sip.cpp
  services_test.cpp
  session_timer_test.cpp
  sip_overlap_test.cpp
  slips_test.cpp
  summary_test.cpp
  teardown.cpp
  transcript_test.cpp
  written_entries_test.cpp)
set_source_files_properties(written_entries_test.cpp PROPERTIES
  INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(call_tests PRIVATE
  SIPIGW_RECORDED="${CMAKE_CURRENT_SOURCE_DIR}/recorded.txt"
  SIPIGW_STORED="${CMAKE_CURRENT_SOURCE_DIR}/stored")
