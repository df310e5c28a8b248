// A QuickFIX initiator that a test drives, one line at a time. Usage: initiator SETTINGS
//
// Reads:   35=D|11=a|...   an application message; 60 is added to D, F and G if left out
//          logout, logon
// Prints:  logon, logout   when the session has done so
//          app FIELDS      an application message that passed validation, in its turn
//          admin FIELDS    the same for a session-level message
//          sent FIELDS     any message of its own
//
// It stops at the end of its input.

#include <quickfix/Application.h>
#include <quickfix/FileLog.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <mutex>
#include <sstream>

class Printer : public FIX::Application {
  void onCreate(const FIX::SessionID&) override {}
  void onLogon(const FIX::SessionID&) override { print("logon"); }
  void onLogout(const FIX::SessionID&) override { print("logout"); }
  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    print("sent " + message.toString());
  }
  void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override {
    print("sent " + message.toString());
  }
  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    print("admin " + message.toString());
  }
  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    print("app " + message.toString());
  }

  void print(std::string line) {
    std::replace(line.begin(), line.end(), '\x01', '|');
    std::lock_guard<std::mutex> lock(printing);
    std::cout << line << std::endl;
  }

  std::mutex printing;
};

static FIX::Message read_message(const std::string& line) {
  FIX::Message message;
  std::istringstream fields(line);
  for (std::string field; std::getline(fields, field, '|');) {
    int tag = std::stoi(field);
    FIX::FieldMap& part = FIX::Message::isHeaderField(tag)
                              ? static_cast<FIX::FieldMap&>(message.getHeader())
                              : message;
    part.setField(tag, field.substr(field.find('=') + 1));
  }
  std::string type = message.getHeader().getField(FIX::FIELD::MsgType);
  if ((type == "D" || type == "F" || type == "G") && !message.isSetField(60)) {
    message.setField(FIX::TransactTime());
  }
  return message;
}

int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  Printer printer;
  FIX::MemoryStoreFactory stores;
  FIX::FileLogFactory logs(settings);
  FIX::SocketInitiator initiator(printer, stores, settings, logs);
  FIX::Session* session = FIX::Session::lookupSession(*settings.getSessions().begin());
  initiator.start();
  for (std::string line; std::getline(std::cin, line);) {
    if (line == "logout") {
      session->logout();
    } else if (line == "logon") {
      session->logon();
    } else {
      FIX::Message message = read_message(line);
      session->send(message);
    }
  }
  std::_Exit(0);
}
