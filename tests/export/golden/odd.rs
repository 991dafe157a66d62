/// The settings in the Settings.bundle, which gives their defaults.
#[derive(locus::Settings)]
pub struct AppSettings {
    /// A keyword
    #[setting(key = "type", persistence = "user_defaults")]
    pub type_setting: bool,
    /// 2fa
    #[setting(key = "2fa", persistence = "user_defaults")]
    pub setting_2fa: i64,
    /// remember
    #[setting(persistence = "user_defaults")]
    pub remember: Option<bool>,
    /// half
    #[setting(persistence = "user_defaults")]
    pub half: String,
    /// Volume
    #[setting(persistence = "user_defaults", range = 0.0..=1.0)]
    pub volume: f64,
    /// loud
    #[setting(persistence = "user_defaults")]
    pub loud: f64,
    /// \`\`\` not a doctest \*/ \[link\] \<b\>\\u{202e}
    ///
    /// 1\. two
    #[setting(persistence = "user_defaults", secret)]
    pub pin: String,
    /// fruit
    ///
    /// One of "Banana" or "Kiwi".
    #[setting(persistence = "user_defaults")]
    pub fruit: String,
    /// rate
    ///
    /// One of 1 (Normal) or 1.5 (Fast).
    #[setting(persistence = "user_defaults")]
    pub rate: f64,
    /// big
    #[setting(persistence = "user_defaults")]
    pub big: u64,
    /// userName
    #[setting(key = "userName", persistence = "user_defaults")]
    pub user_name: String,
    /// user-name
    #[setting(key = "user-name", persistence = "user_defaults")]
    pub user_name_2: String,
    /// set_user_name
    #[setting(key = "set_user_name", persistence = "user_defaults")]
    pub set_user_name_3: String,
    /// Größe
    #[setting(key = "Größe", persistence = "user_defaults")]
    pub grosse: String,
    /// Language
    #[setting(key = "設定", persistence = "user_defaults")]
    pub language: String,
    /// "\\+
    #[setting(key = "\"\\+", persistence = "user_defaults")]
    pub setting: Option<String>,
    /// container
    #[setting(key = "container", persistence = "user_defaults")]
    pub container_setting: Option<String>,
    /// tags
    #[setting(persistence = "user_defaults")]
    pub tags: Vec<String>,
    /// tags.most
    #[setting(key = "tags.most", persistence = "user_defaults")]
    pub tags_most: i64,
    /// table
    #[setting(persistence = "user_defaults")]
    pub table: locus::Value,
    /// blob
    #[setting(persistence = "user_defaults")]
    pub blob: Vec<u8>,
    /// version
    pub version: String,
    /// HTTPProxyIsEnabledForAllOfTheConnections
    #[setting(
        key = "HTTPProxyIsEnabledForAllOfTheConnections",
        persistence = "user_defaults"
    )]
    pub http_proxy_is_enabled_for_all_of_the_connections: bool,
}
