## Settings for com.example.mail
## A small mail client.
##
## To change a setting, remove the `# ` before it. A line marked like this one is a note.

## The colours of the window.
## Formerly `look.skin`.
## Type: Theme, one of "light", "dark" or "high_contrast". Default: "light". Variable: MAIL_THEME.
# theme: "light"

## Play a sound for new mail.
##
## See also `volume`.
## Type: bool. Default: true. Variable: MAIL_SOUNDS.
# sounds: true

## Type: u8, from 0 to 10. Default: 7. Variable: MAIL_VOLUME.
# volume: 7

## Type: f64, at least 0.5 and less than 2.0. Default: 1.0. Variable: MAIL_ZOOM.
# zoom: 1.0

## Type: bool. Default: false. Variable: MAIL_OFFLINE.
# offline: false

## Type: Vec<String>. Default: ["inbox", "sent"]. Variable: MAIL_FOLDERS.
# folders: ["inbox", "sent"]

## Deprecated: it is chosen for you
## Type: u8. Default: 3. Variable: MAIL_THREADS.
## threads: 3

## How to reach the mail server.
server:
  ## Its name or address.
  ## Type: String. Required. Variable: MAIL_HOST.
  ## host: ...

  ## Type: u16, from 1 to 65535. Default: 993. Variable: MAIL_SERVER_PORT.
  # port: 993

  ## Type: Duration, from "1s" to "5m". Default: "1m 30s". Variable: MAIL_SERVER_TIMEOUT.
  # timeout: "1m 30s"

  ## Type: Secret<String>. Secret. Variable: MAIL_SERVER_PASSWORD.
  ## password: ...

  ## Type: Option<Proxy>. Default: none. Variable: MAIL_SERVER_PROXY.
  # proxy: null

  ## Type: BTreeMap<String, Proxy>. Default: {}. Variable: MAIL_SERVER_MIRRORS.
  # mirrors: {}

## For developers.
debug:
  ## Type: Option<bool>. Default: none. Variable: MAIL_DEBUG_TRACE.
  # trace: null
