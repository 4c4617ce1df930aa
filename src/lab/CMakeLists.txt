find_package(CLI11 REQUIRED)

# The simulators use the codecs, but not trunk, mapping or call, so that they stay a check on those.
# Only the program uses net and sip.
sipigw_module(lab USES base bicc isup m3ua sdp h248 sipmsg dialog net sip SOURCES
  audio.cpp
  calls.cpp
  carrier.cpp
  exchange.cpp
  exchange_bearers.cpp
  exchange_calls.cpp
  exchange_inquiries.cpp
  isup_messages.cpp
  media_gateway.cpp
  media_gateway_contexts.cpp
  media_gateway_faults.cpp
  media_gateway_termination.cpp
  media_gateway_tunnel.cpp
  rtp_relay.cpp
  sip_messages.cpp
  trace.cpp)

sipigw_program(sipigw-lab USES lab LIBRARIES CLI11::CLI11 SOURCES
  program/audio_ports.cpp
  program/ladder.cpp
  program/main.cpp
  program/media_gateway.cpp
  program/neighbours.cpp
  program/process.cpp)

# Each simulator is a batch of its own, since each has its own idea of a Message.
set_target_properties(sipigw_lab PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(carrier.cpp sip_messages.cpp PROPERTIES UNITY_GROUP carrier)
set_source_files_properties(calls.cpp exchange.cpp exchange_calls.cpp exchange_inquiries.cpp
  exchange_bearers.cpp isup_messages.cpp trace.cpp PROPERTIES UNITY_GROUP exchange)
set_source_files_properties(audio.cpp media_gateway.cpp media_gateway_contexts.cpp
  media_gateway_faults.cpp media_gateway_termination.cpp media_gateway_tunnel.cpp rtp_relay.cpp
  PROPERTIES UNITY_GROUP media_gateway)
