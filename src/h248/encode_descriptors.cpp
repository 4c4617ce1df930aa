#include "descriptor_text.hpp"

namespace sipigw::h248 {
namespace {

template <typename Enum>
void write_choice(Writer& out, const Keyword& name, Keywords keywords, std::optional<Enum> value) {
  if (value) {
    out.item(name).equals().choice(keywords, *value);
  }
}

void write_stream_parameters(Writer& out, const Stream& stream) {
  if (const auto& control = stream.control) {
    out.item(keyword::local_control).braces([&] {
      write_choice(out, keyword::mode, keyword::stream_modes, control->mode);
      write_choice(out, keyword::reserved_value, keyword::switches, control->reserve_value);
      write_choice(out, keyword::reserved_group, keyword::switches, control->reserve_group);
      write_elements(out, control->properties);
    });
  }
  if (stream.local) {
    out.item(keyword::local).lines(*stream.local);
  }
  if (stream.remote) {
    out.item(keyword::remote).lines(*stream.remote);
  }
  write_elements(out, stream.others);
}

void write_media(Writer& out, const MediaDescriptor& media) {
  if (const auto& state = media.state) {
    out.item(keyword::termination_state).braces([&] {
      write_choice(out, keyword::service_states, keyword::states, state->service_state);
      write_elements(out, state->properties);
    });
  }
  for (const Stream& stream : media.streams) {
    if (stream.id) {
      out.item(keyword::stream).equals().number(*stream.id);
      out.braces([&] { write_stream_parameters(out, stream); });
    } else {
      write_stream_parameters(out, stream);
    }
  }
}

/// An event or a signal.
template <typename Item>
void write_package_item(Writer& out, const Item& item) {
  out.text(item.name).optional_braces([&] { write_elements(out, item.parameters); });
}

void write_events(Writer& out, const EventsDescriptor& descriptor) {
  if (!descriptor.request_id) {
    return;
  }
  if (descriptor.request_id == EventsDescriptor::all_requests) {
    out.equals().text("*");
  } else {
    out.equals().number(*descriptor.request_id);
  }
  out.braces([&] {
    for (const Event& event : descriptor.events) {
      out.item().text(event.timestamp).text(event.timestamp.empty() ? "" : ":");
      write_package_item(out, event);
    }
  });
}

void write_signals(Writer& out, const SignalsDescriptor& descriptor) {
  const bool written = out.optional_braces([&] {
    for (const Signal& signal : descriptor.signals) {
      write_package_item(out.item(), signal);
    }
    write_elements(out, descriptor.signal_lists);
  });
  if (!written && out.style().empty_signals == EmptySignals::braces) {
    out.empty_braces();
  }
}

void write_services(Writer& out, const ServiceChangeDescriptor& services) {
  const auto write_text = [&](const Keyword& name, const std::string& value) {
    if (!value.empty()) {
      out.item(name).equals().text(value);
    }
  };
  write_choice(out, keyword::method, keyword::methods, services.method);
  if (!services.reason.empty()) {
    out.item(keyword::reason).equals().quoted(services.reason);
  }
  if (services.delay_seconds) {
    out.item(keyword::delay).equals().number(*services.delay_seconds);
  }
  write_text(keyword::service_change_address, services.address);
  write_text(keyword::mgc_id, services.controller_to_try);
  write_text(keyword::profile, services.profile);
  if (services.version) {
    out.item(keyword::version).equals().number(*services.version);
  }
  if (!services.timestamp.empty()) {
    out.item().text(services.timestamp);
  }
  write_elements(out, services.others);
}

}  // namespace

void write_error(Writer& out, const ErrorDescriptor& error) {
  out.token(keyword::error).equals().number(static_cast<std::uint16_t>(error.code)).braces([&] {
    if (!error.text.empty()) {
      out.item().quoted(error.text);
    }
  });
}

void write_descriptors(Writer& out, const Command& command) {
  if (command.media) {
    out.item(keyword::media).braces([&] { write_media(out, *command.media); });
  }
  if (command.events) {
    write_events(out.item(keyword::events), *command.events);
  }
  if (command.signals) {
    write_signals(out.item(keyword::signals), *command.signals);
  }
  if (command.observed_events) {
    write_events(out.item(keyword::observed_events), *command.observed_events);
  }
  write_elements(out, command.others);
  if (command.audit) {
    out.item(keyword::audit).braces([&] { write_elements(out, *command.audit); });
  }
  if (!command.statistics.empty()) {
    out.item(keyword::statistics).braces([&] { write_elements(out, command.statistics); });
  }
  if (command.services) {
    out.item(keyword::services).braces([&] { write_services(out, *command.services); });
  }
  if (command.error) {
    write_error(out.item(), *command.error);
  }
}

}  // namespace sipigw::h248
