find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto GLOBAL)
pkg_check_modules(SOFIA_SIP REQUIRED IMPORTED_TARGET GLOBAL sofia-sip-ua)

sipigw_module(sipmsg
  SOURCES
    address_syntax.cpp
    body.cpp
    codes.cpp
    digest.cpp
    glance.cpp
    headers.cpp
    message.cpp
    name_address.cpp
    parameters.cpp
    reader.cpp
    replies.cpp
    syntax.cpp
    transport_address.cpp
    uri.cpp
    values.cpp
  USES base
  LIBRARIES OpenSSL::Crypto PkgConfig::SOFIA_SIP)
