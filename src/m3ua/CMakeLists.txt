sipigw_module(m3ua USES base SOURCES
  application_server.cpp
  asp.cpp
  decoder.cpp
  encoder.cpp
  link.cpp
  message.cpp
  mtp.cpp
  network.cpp
  refusal.cpp
  remote_asp.cpp
  remote_server.cpp
  router.cpp
  routes.cpp
  signalling_gateway.cpp
  signalling_point.cpp
  users.cpp)
