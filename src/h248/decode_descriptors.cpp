#include "descriptor_text.hpp"

namespace sipigw::h248 {
namespace {

/// Takes "KEYWORD =" if the keyword comes next.
bool accept_assignment(Scanner& in, const Keyword& keyword) {
  const bool found = in.accept(keyword);
  if (found) {
    in.expect('=');
  }
  return found;
}

bool is_timestamp(std::string_view word) {
  constexpr std::size_t half = 8;
  return word.size() == 2 * half + 1 && to_lower(word[half]) == 't' &&
         all_digits(word.substr(0, half)) && all_digits(word.substr(half + 1));
}

void read_local_control(Scanner& in, LocalControl& control) {
  in.braces([&] {
    if (accept_assignment(in, keyword::mode)) {
      in.once(control.mode) = in.choice<StreamMode>(keyword::stream_modes, "a stream mode");
    } else if (accept_assignment(in, keyword::reserved_value)) {
      in.once(control.reserve_value) = in.choice<bool>(keyword::switches, "ON or OFF");
    } else if (accept_assignment(in, keyword::reserved_group)) {
      in.once(control.reserve_group) = in.choice<bool>(keyword::switches, "ON or OFF");
    } else {
      control.properties.push_back(read_element(in, {}));
    }
  });
}

void read_stream_parameter(Scanner& in, Stream& stream) {
  if (in.accept(keyword::local_control)) {
    read_local_control(in, in.once(stream.control));
  } else if (in.accept(keyword::local)) {
    in.once(stream.local) = in.lines();
  } else if (in.accept(keyword::remote)) {
    in.once(stream.remote) = in.lines();
  } else if (keyword::statistics.is(in.peek())) {
    stream.others.push_back(read_element(in));
  } else {
    in.fail_expecting("LocalControl, Local or Remote");
  }
}

void read_termination_state(Scanner& in, TerminationState& state) {
  in.braces([&] {
    if (accept_assignment(in, keyword::service_states)) {
      in.once(state.service_state) = in.choice<ServiceState>(keyword::states, "a service state");
    } else {
      state.properties.push_back(read_element(in, {&keyword::buffer, 1}));
    }
  });
}

void read_media(Scanner& in, MediaDescriptor& media) {
  in.braces([&] {
    if (in.accept(keyword::termination_state)) {
      read_termination_state(in, in.once(media.state));
    } else if (accept_assignment(in, keyword::stream)) {
      Stream& stream = media.streams.emplace_back();
      stream.id = in.number<std::uint16_t>("a stream id");
      in.braces([&] { read_stream_parameter(in, stream); });
    } else {
      if (media.streams.empty() || media.streams.back().id) {
        media.streams.emplace_back();
      }
      read_stream_parameter(in, media.streams.back());
    }
  });
}

/// An event or a signal.
template <typename Item>
void read_package_item(Scanner& in, Item& item) {
  if (in.peek().find('/') == std::string_view::npos) {
    in.fail_expecting("a name of the form package/item");
  }
  item.name = in.word("a name");
  if (in.next_is('{')) {
    item.parameters = read_elements(in, keyword::in_events_and_signals);
  }
}

void read_events(Scanner& in, EventsDescriptor& descriptor) {
  if (!in.accept('=')) {
    return;
  }
  descriptor.request_id =
      in.accept('*') ? EventsDescriptor::all_requests : in.number<std::uint32_t>("a request id");
  in.braces([&] {
    Event& event = descriptor.events.emplace_back();
    if (is_timestamp(in.peek())) {
      event.timestamp = in.word("a time");
      in.expect(':');
    }
    read_package_item(in, event);
  });
}

void read_signals(Scanner& in, SignalsDescriptor& descriptor) {
  if (!in.next_is('{')) {
    return;
  }
  in.braces([&] {
    if (keyword::signal_list.is(in.peek())) {
      descriptor.signal_lists.push_back(read_element(in));
    } else {
      read_package_item(in, descriptor.signals.emplace_back());
    }
  });
}

void read_method(Scanner& in, ServiceChangeDescriptor& services) {
  if (to_lower(in.peek()).starts_with('x')) {
    Element& extension = services.others.emplace_back(Element::property(
        std::string(keyword::method.long_form), std::string(in.word("a method"))));
    extension.name.kind = Word::Kind::keyword;
  } else {
    in.once(services.method) =
        in.choice<ServiceChangeMethod>(keyword::methods, "a ServiceChange method");
  }
}

void read_service_change_parameter(Scanner& in, ServiceChangeDescriptor& services) {
  if (accept_assignment(in, keyword::method)) {
    read_method(in, services);
  } else if (accept_assignment(in, keyword::reason)) {
    services.reason = in.next_is('"') ? in.quoted() : in.word("a reason");
  } else if (accept_assignment(in, keyword::delay)) {
    services.delay_seconds = in.number<std::uint32_t>("a delay in seconds");
  } else if (accept_assignment(in, keyword::service_change_address)) {
    services.address = in.mid();
  } else if (accept_assignment(in, keyword::mgc_id)) {
    services.controller_to_try = in.mid();
  } else if (accept_assignment(in, keyword::profile)) {
    services.profile = in.word("a profile");
  } else if (accept_assignment(in, keyword::version)) {
    services.version = in.number<std::uint8_t>("a version");
  } else if (is_timestamp(in.peek())) {
    services.timestamp = in.word("a time");
  } else {
    services.others.push_back(read_element(in));
  }
}

}  // namespace

ErrorDescriptor read_error(Scanner& in) {
  in.expect('=');
  ErrorDescriptor error{ErrorCode{in.number<std::uint16_t>("an error code")}};
  if (in.next_is('{')) {
    in.braces([&] { error.text = in.quoted(); });
  }
  return error;
}

void read_descriptor(Scanner& in, Command& command) {
  if (in.next_opens(keyword::media) && in.accept(keyword::media)) {
    read_media(in, in.once(command.media));
  } else if (in.accept(keyword::events)) {
    read_events(in, in.once(command.events));
  } else if (in.accept(keyword::signals)) {
    read_signals(in, in.once(command.signals));
  } else if (in.accept(keyword::observed_events)) {
    read_events(in, in.once(command.observed_events));
  } else if (in.accept(keyword::audit)) {
    in.once(command.audit) = read_elements(in);
  } else if (in.next_opens(keyword::statistics) && in.accept(keyword::statistics)) {
    in.braces([&] { command.statistics.push_back(read_element(in, {})); });
  } else if (in.accept(keyword::services)) {
    ServiceChangeDescriptor& services = in.once(command.services);
    in.braces([&] { read_service_change_parameter(in, services); });
  } else if (in.accept(keyword::error)) {
    in.once(command.error) = read_error(in);
  } else if (find_keyword(keyword::other_descriptors, in.peek()) != nullptr) {
    command.others.push_back(read_element(in));
  } else {
    in.fail_expecting("a descriptor");
  }
}

}  // namespace sipigw::h248
