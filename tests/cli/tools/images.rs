//! Card images against dosfstools, mtools and sfdisk.

use crate::support::*;

fn shell(desk: &Desk, script: &str) -> Run {
    Run::of(
        desk.command("sh", "-ec")
            .arg(script)
            .env("LC_ALL", "C.UTF-8"),
    )
    .exits(0)
}

#[test]
#[ignore = "needs dosfstools, mtools and sfdisk"]
fn our_images_pass_fsck_and_read_back_the_same_in_id_order() {
    let desk = Desk::set();
    desk.write(
        "set/23_GBK24_宋体 and a name longer than one entry.HZK",
        vec![7; 70_000],
    )
    .write("set/4.3inch.hzk", [1; 4096])
    .write("set/100.bin", "x");
    for id in 0..80 {
        _ = desk.write(
            &format!("set/{id}_enough to need a second cluster.lib"),
            [id; 9],
        );
    }
    for size in ["1GiB", "260MiB", "16GiB"] {
        desk.ok(&format!("sd image --from set -o card.img --size {size}"));
        shell(
            &desk,
            "test $(du -k card.img | cut -f1) -lt 4000; sfdisk -d card.img",
        )
        .prints("type=c");
        // Everything in use lies in the first 64 MiB.
        shell(
            &desk,
            "rm -rf part.img out; dd if=card.img of=part.img bs=1M skip=1 count=64 conv=sparse; \
             truncate -r card.img part.img",
        );
        assert_eq!(shell(&desk, "fsck.vfat -n part.img").out.lines().count(), 2);
        shell(&desk, "mcopy -s -i card.img@@1M ::DWIN_SET out");
        assert!(desk.tree("out") == desk.tree("set"));
    }
    let listing = shell(&desk, "mdir -i card.img@@1M ::DWIN_SET").out;
    let places = [
        "\n4        HZK",
        "\n23       HZK",
        "\n32       ICL",
        "\n100      BIN",
        "\nT5LCFG   CFG",
    ]
    .map(|alias| listing.find(alias).expect(alias));
    assert!(places.is_sorted());
}

#[test]
#[ignore = "needs dosfstools, exfatprogs, mtools and sfdisk"]
fn each_wrong_format_is_named_with_the_value_found_and_the_value_needed() {
    let desk = Desk::set();
    let card = |size: &str, table: &str, format: &str| {
        let kind = if table == "dos" { "c" } else { "" };
        format!(
            "truncate -s {size} card.img; echo '2048,,{kind}' | sfdisk -q --label {table} \
             card.img; mkfs.vfat {format} --offset 2048 card.img"
        )
    };
    let good = card("1G", "dos", "-F 32 -s 8");
    let with_set = |folders: &str| {
        format!(
            "{good}; mmd -i card.img@@1M {folders}; mcopy -i card.img@@1M set/* {}",
            folders.rsplit(' ').next().unwrap()
        )
    };
    let exfat = "truncate -s 64M part.img; mkfs.exfat part.img; dd if=part.img of=card.img bs=1M \
                 seek=1 count=1 conv=notrunc";
    for (script, code, text) in [
        (
            card("1G", "gpt", "-F 32 -s 8"),
            "card-table",
            "is GPT; the panel needs MBR",
        ),
        (
            "truncate -s 1G card.img; mkfs.vfat -F 32 -s 8 card.img".into(),
            "card-table",
            "no partition table",
        ),
        (
            "truncate -s 1G card.img".into(),
            "card-table",
            "no partition table",
        ),
        (
            card("200M", "dos", "-F 16 -s 8"),
            "card-file-system",
            "is FAT16; the panel needs FAT32",
        ),
        (
            format!("{good}; {exfat}"),
            "card-file-system",
            "is exFAT; the panel needs FAT32",
        ),
        (
            card("4G", "dos", "-F 32 -s 64"),
            "card-cluster",
            "is 32768 bytes; the panel needs 4096",
        ),
        (
            card("32G", "dos", "-F 32 -s 8"),
            "card-size",
            "too large: 32.0 GiB",
        ),
        (good.clone(), "card-folder", "is missing"),
        (
            with_set("::DWINSET"),
            "card-folder",
            "misspelt as `DWINSET`",
        ),
        (
            with_set("::firmware ::firmware/DWIN_SET"),
            "card-folder",
            "nested in `firmware`",
        ),
        (
            with_set("::DWIN_SET") + "; mcopy -i card.img@@1M set/32.icl ::DWIN_SET/32背景.icl",
            "duplicate-id",
            "32背景.icl",
        ),
    ] {
        shell(&desk, &format!("rm -f card.img; {script}"));
        desk.fails("sd check card.img", code).says(text);
    }
    shell(&desk, &format!("rm card.img; {}", with_set("::DWIN_SET")));
    desk.ok("sd check card.img --deny-warnings");
}

#[test]
#[ignore = "needs a Linux shell"]
fn staging_refuses_a_removable_card_that_the_system_calls_wrong() {
    let desk = Desk::set();
    let card = desk.mkdir("card").path("card").canonicalize().unwrap();
    let device = format!(
        r#"{{"name":"/dev/sdq1","pkname":"/dev/sdq","fstype":"exfat","pttype":"dos","rm":true,
          "size":4000000000,"mountpoint":{card:?}}}"#
    );
    desk.write(
        "bin/lsblk",
        format!("#!/bin/sh\necho '{{\"blockdevices\":[{device}]}}'\n"),
    );
    shell(&desk, "chmod +x bin/lsblk");
    let stage = |flags| {
        Run::of(
            desk.command(DWIN, &format!("sd stage card --from set {flags}"))
                .env("PATH", desk.path("bin")),
        )
    };
    stage("")
        .exits(1)
        .says("exFAT")
        .says("--force")
        .prints("mkfs.vfat -F 32 -S 512 -s 8 -n DWIN /dev/sdq1");
    assert!(desk.names("card").is_empty());
    stage("--force").exits(0);
    assert_eq!(desk.tree("card/DWIN_SET"), desk.tree("set"));

    let root = r#"{"name":"/dev/sdq2","pkname":"/dev/sdq"},{"name":"/dev/mapper/root",
      "pkname":"/dev/sdq2","mountpoint":"/"}"#;
    desk.write(
        "bin/lsblk",
        format!("#!/bin/sh\necho '{{\"blockdevices\":[{device},{root}]}}'\n"),
    );
    let check = || {
        Run::of(
            desk.command(DWIN, "sd check card")
                .env("PATH", desk.path("bin")),
        )
    };
    assert!(!check().says("holds the running system").out.contains("sdq"));
    desk.write("bin/lsblk", "#!/bin/sh\necho 'no sysfs' >&2; exit 1\n");
    stage("").exits(0).says("`lsblk` failed: no sysfs");
}

#[test]
#[ignore = "needs dosfstools, mtools and sfdisk"]
fn the_advice_for_linux_formats_cards_of_every_size() {
    let desk = Desk::set();
    let advice =
        |card: &str| desk.json(&format!("sd check {card} --os linux"))["format_commands"].clone();
    let blind = advice("set");
    for bytes in [
        1_967_128_576u64,
        3_965_190_144,
        7_948_206_080,
        15_931_539_456,
        64 << 30,
    ] {
        shell(
            &desk,
            &format!(
                "rm -f card.img; truncate -s {bytes} card.img; echo ',512MiB,c' | sfdisk -q \
                 card.img"
            ),
        );
        for commands in [advice("card.img"), blind.clone()] {
            let [table, format] =
                [1, 2].map(|line| commands[line].as_str().unwrap().replace("sudo ", ""));
            // An image has no device for its partition, so the partition's place and size stand in.
            let partition = "--offset 2048 card.img $(($(sfdisk -d card.img | sed -n 's/.*size= \
                             *\\([0-9]*\\),.*/\\1/p') / 2))";
            shell(
                &desk,
                &format!(
                    "{}; {}",
                    table.replace("/dev/sdX", "card.img"),
                    format.replace("/dev/sdX1", partition)
                ),
            );
            shell(
                &desk,
                "mmd -i card.img@@1M ::DWIN_SET; mcopy -i card.img@@1M set/* ::DWIN_SET",
            );
            let size = number(
                &desk
                    .ok("sd check card.img --deny-warnings --json")
                    .out
                    .parse::<serde_json::Value>()
                    .unwrap()["card"]["partition_bytes"],
            );
            assert!(
                (1 << 30..=8 << 30).contains(&(size as u64)),
                "{bytes}: {size}"
            );
        }
    }
}

#[test]
#[ignore = "needs dd"]
fn only_the_active_allocation_table_is_read() {
    let desk = Desk::set();
    desk.write("set/40.bin", vec![1; 9000])
        .ok("sd image --from set -o card.img");
    shell(
        &desk,
        "dd if=/dev/zero of=card.img seek=2080 count=1 conv=notrunc",
    );
    desk.fails("sd check card.img", "damaged");
    shell(
        &desk,
        "printf '\\201' | dd of=card.img bs=1 seek=$((1048576 + 40)) conv=notrunc",
    );
    desk.ok("sd check card.img");
}
