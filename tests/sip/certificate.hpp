#pragma once

#include "sipigw/net/tls.hpp"

namespace sipigw::test {

/// A self-signed certificate for 127.0.0.1 to 127.0.0.4 and ::1, which trusts only itself. The
/// files last until the process ends.
const net::TlsFiles& loopback_certificate();

}  // namespace sipigw::test
