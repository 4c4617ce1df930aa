#pragma once

#include <optional>

#include "sipigw/ops/http_server.hpp"

namespace sipigw::ops {

/// To the request that opens `input`; nothing while more of it is to come.
std::optional<HttpResponse> response_to(std::string_view input, const std::vector<HttpPage>& pages,
                                        std::size_t longest_request);

}  // namespace sipigw::ops
