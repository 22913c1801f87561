# A report's Method section: every paragraph that is `for` its procedure, or for its kind of result.
- for: [log]
  en: These readings were taken outside rfbench and read from a log. Its derived figures are worked out again, and every disagreement is listed as a finding. The method is taken to have been as follows.
  ja: 本結果は rfbench 以外で測定された記録を読み込んだものである。記録中の計算値は再計算し、不一致はすべて指摘事項に示す。測定方法は以下のとおりとみなした。
- for: [leakage-3axis]
  en: The device is mounted with each of its three axes vertical in turn, and turned through a full circle. The leakage is read in both polarizations.
  ja: 被試験機器の X・Y・Z 各軸を順に鉛直として設置し、ターンテーブルで 1 回転させながら、水平・垂直両偏波の漏洩電界強度を測定する。
- for: [leakage-6face]
  en: Each of the device's six faces is turned to the antenna, and the leakage is read in both polarizations.
  ja: 被試験機器の 6 面を順に受信アンテナへ向け、水平・垂直両偏波の漏洩電界強度を測定する。
- for: [leakage-cable]
  en: Both ends and the middle of the cable are presented to the antenna. The feed cable is then read alone, and its leakage counts as part of the floor.
  ja: ケーブルの入力端・中央・出力端を順に受信アンテナへ向けて測定する。続いて給電ケーブル単体を測定し、その漏洩は測定限界に含める。
- for: [leakage-system]
  en: The wired system is turned through a full circle and read at each antenna height, in both polarizations.
  ja: 配線済みの受信システムを 1 回転させ、各アンテナ高で水平・垂直両偏波の漏洩電界強度を測定する。
- for: [leakage-distance]
  en: The leakage is read at several distances, and a line is fitted against log distance. Free space gives 20 dB a decade.
  ja: 複数の測定距離で漏洩電界強度を測定し、距離の対数に対して直線近似する。自由空間では距離 10 倍につき 20 dB 減衰する。
- for: [leakage-linearity]
  en: The leakage is read at several input levels, to show whether a result may be rescaled to another input.
  ja: 複数の入力レベルで漏洩電界強度を測定し、入力レベルによる換算の妥当性を確認する。
- for: [shielding]
  en: The leakage of each face is read without the cabinet and with it. The shielding is the least difference.
  ja: 収納箱なし・ありの各状態で各面の漏洩電界強度を測定し、その差の最小値を遮蔽効果とする。
- for: [leakage-3axis, leakage-6face, leakage-cable, leakage-system, leakage-distance, leakage-linearity, shielding]
  en: One CW tone stands for each channel. Field = analyzer level + antenna factor + cable loss − preamplifier gain. A reading less than 6 dB above the noise floor is an upper bound.
  ja: 各チャンネルは無変調波（CW）1 波で代表する。電界強度 = スペクトラムアナライザの指示値 + アンテナ係数 + ケーブル損失 − プリアンプ利得。ノイズフロアとの差が 6 dB 未満の測定値は上限値として扱う。
- for: [leakage-3axis, leakage-6face, leakage-cable, leakage-system, leakage-onsite]
  en: Fields are referred to 3 m by 20 log d, and to the service level where one is given.
  ja: 電界強度は 20 log d により距離 3 m の値に換算し、運用レベルの指定がある場合はそのレベルに換算する。
- for: [leakage-onsite]
  en: The receiver's own floor is read first. Each channel is then read with the system off and on, and the ambient field is taken out.
  ja: 最初に測定器自身のノイズフロアを測定する。次に各チャンネルをシステムの停止時と動作時に測定し、外来波の分を差し引く。
- for: [path-loss]
  en: The level through the path is compared with the level through a direct connection. Points less than 10 dB above the noise are left out.
  ja: 経路を挿入したときのレベルを直結時のレベルと比較する。雑音との差が 10 dB 未満の点は除外する。
- for: [ingress-gain]
  en: The device replaces a reference antenna in the same field, and is turned. Gain = its highest level − the reference's level + reference gain + matching loss.
  ja: 同一電界中で基準アンテナを被試験機器に置き換えて回転させる（置換法）。利得 = 最大受信レベル − 基準アンテナの受信レベル + 基準アンテナ利得 + 整合損失。
- for: [du-sweep]
  en: The wanted signal is held, and the interferer is raised until the receiver fails the criterion. The D/U at the threshold is interpolated in log BER between the steps on either side. Loss of lock counts as failure.
  ja: 希望波レベルを一定とし、判定基準を満たさなくなるまで妨害波レベルを上げる。所要 D/U は前後のステップの BER を対数補間して求める。同期外れは基準を満たさないものとする。
- for: [ber-capture, capture]
  en: Once the receiver has locked, errors are counted ahead of the Reed-Solomon decoder for the dwell, and level and MER are read. Without lock throughout there is no BER.
  ja: 受信機の同期確立後、測定時間にわたりリードソロモン復号前の誤りを計数し、レベルと MER を測定する。途中で同期が外れた場合は BER を求めない。
- for: [cn-sweep]
  en: Noise is added in steps, and the BER is counted at each. The required C/N is interpolated at the threshold BER. Its excess over the reference is the equivalent noise degradation.
  ja: 雑音を段階的に付加して各 C/N での BER を測定し、基準 BER となる所要 C/N を補間で求める。基準値との差を等価雑音劣化量（END）とする。
- for: [link-threshold]
  en: The radio section is attenuated as far as leaves the terminal its required C/N. The section's own C/N follows from the C/N before it and after it.
  ja: 端末で所要 C/N を確保できる限界まで無線区間を減衰させ、区間の前後の C/N から無線区間の C/N を求める。
- for: [level-offset]
  en: The digital carrier is stepped against the analog carriers. At each offset its C/N and BER are read, and the operator grades the analog picture.
  ja: アナログ搬送波に対するデジタル搬送波のレベル差を変え、各点で C/N と BER を測定し、アナログ画像を主観評価する。
- for: [receiver-targets]
  en: The BER is counted with the wanted signal alone, with a co-channel and each adjacent interferer, and with added noise. Each result is held against its target.
  ja: 希望波のみ、同一チャンネル妨害、上下隣接チャンネル妨害、雑音付加の各条件で BER を測定し、それぞれ目標性能と比較する。
- for: [desensitisation]
  en: A is the wanted level that gives the packet error ratio. With the wanted level 3 dB higher, B is the interferer's level that gives the same ratio.
  ja: 所定のパケット誤り率となる希望波レベルを A とする。希望波を 3 dB 上げた状態で同じ誤り率となる妨害波レベルを B とする。
- for: [transmitter-spectrum]
  en: Power, occupied bandwidth, frequency error, adjacent-channel leakage and unwanted emissions are worked out from power-average traces, corrected for the path's loss.
  ja: 電力平均検波で取得したスペクトラムを経路損失で補正し、空中線電力、占有周波数帯幅、周波数偏差、隣接チャンネル漏洩電力および不要発射の強度を求める。
- for: [Logged sweeps]
  en: Traces are read as their instrument saved them. Where a bench is given, its corrections turn levels into fields; where a limit is given, every point in its range is judged.
  ja: 測定器が保存したトレースを読み込む。測定系の指定があればその補正値で電界強度に換算し、許容値の指定があればその範囲内の全点を判定する。
- for: [Study]
  en: These figures are calculated, not measured. Each study shows its working line by line.
  ja: 本結果は計算値であり、測定値ではない。各検討の計算過程を 1 行ずつ示す。
- for: [Comparison]
  en: The results that follow are set side by side. The verdict is the worst of theirs.
  ja: 後続の各結果を比較する。判定は各結果のうち最も悪いものとする。
