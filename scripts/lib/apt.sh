# shellcheck shell=bash
# Messages, and Debian packages.

say() { printf 'parhdg: %s\n' "$*" >&2; }

die() {
    say "$@"
    exit 1
}

# Run a command as root. sudo asks for a password on the terminal, never on standard input.
as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

missing_packages() {
    local package
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            echo "$package"
    done
}

# Install those of the packages that are missing. Fails without apt, or without root or sudo.
apt_install() {
    local missing
    command -v apt-get >/dev/null || return 1
    read -ra missing <<<"$(missing_packages "$@" | xargs)"
    ((${#missing[@]})) || return 0
    as_root true 2>/dev/null || return 1
    say "installing system packages: ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    {
        # An interrupted installation blocks apt until its packages are configured.
        [[ -z $(dpkg --audit) ]] || as_root env DEBIAN_FRONTEND=noninteractive dpkg --configure -a
        as_root "${apt[@]}" update || say "going on with the package lists that apt has"
        as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
    } </dev/null >&2
}
