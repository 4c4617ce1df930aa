sipigw_tests(call USES lab LIBRARIES scripted_exchange SOURCES
  answered_call_test.cpp
  circuit_procedures_test.cpp
  incoming_call_test.cpp
  invitation_test.cpp
  outgoing_call_test.cpp
  peers_test.cpp
  preconditions_test.cpp
  random_events_test.cpp
  real_requests_test.cpp
  reliable_responses_test.cpp
  rig.cpp
  routing_test.cpp
  scripted_sip.cpp
  session_timer_test.cpp
  sip_overlap_test.cpp)
