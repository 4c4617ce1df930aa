find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto GLOBAL)

sipigw_module(sipmsg
  SOURCES
    body.cpp
    codes.cpp
    digest.cpp
    glance.cpp
    headers.cpp
    message.cpp
    parameters.cpp
    replies.cpp
    syntax.cpp
    transport_address.cpp
    uri.cpp
    values.cpp
  USES base
  LIBRARIES OpenSSL::Crypto)
