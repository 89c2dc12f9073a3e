#!/usr/bin/env bash
# Trunk's last step: writes arnoldi-explorer.html, which is index.html with every "./file" address
# replaced by that file as a data: address. Browsers fetch those even for a page opened from disk.
# So the page must fetch nothing that index.html does not name.
set -euo pipefail
cd "$TRUNK_STAGING_DIR"

media_type() {
    case "$1" in
        *.wasm) echo application/wasm ;;
        *.js) echo 'text/javascript;charset=utf-8' ;;
        *.css) echo 'text/css;charset=utf-8' ;;
        *.svg) echo image/svg+xml ;;
        *.png) echo image/png ;;
        *.txt) echo 'text/plain;charset=utf-8' ;;
        *) return 1 ;;
    esac
}

# A preload would carry the module a second time.
rest=$(sed 's/<link rel="preload"[^>]*>//g' index.html)
address='="\./([^"]*)"'
{
    while [[ $rest =~ $address ]]; do
        match=${BASH_REMATCH[0]}
        file=${BASH_REMATCH[1]}
        before=${rest%%"$match"*}
        rest=${rest:$((${#before} + ${#match}))}
        printf '%s' "$before"
        if type=$(media_type "$file"); then
            printf '="data:%s;base64,' "$type"
            base64 <"$file" | tr -d '\n'
            printf '"'
            # Browsers follow a link to a data: address only to save it.
            [[ $file != *.txt ]] || printf ' download="%s"' "$file"
        else
            printf '%s' "$match"
        fi
    done
    printf '%s\n' "$rest"
} >arnoldi-explorer.html
