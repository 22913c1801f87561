# The Japanese phrase book. language.py explains the gaps; a translation takes them in order, or by number.

# The page
Test report: 試験報告書
Tested by: 試験者
Approved by: 承認者
Date of approval: 承認日
"SIMULATED: these figures come from simulated instruments, not from a measurement.": "SIMULATED（模擬）: この数値は模擬測定器によるものであり、実測値ではありません。"
"SIMULATED: not a measurement": "SIMULATED（模擬）: 実測値ではありません"
pass: 合格
fail: 不合格
inconclusive: 判定保留
not judged: 判定対象外
none: なし
not recorded: 記録なし
"yes": はい
"no": いいえ
"on": オン
"off": オフ
Device: 被試験機器
Serial number: 製造番号
Operator: 測定者
Started: 測定開始
Bench: 測定系
Points: 測定点数
Time spent: 時間の内訳
Run file: 測定ファイル
File: ファイル
Files: ファイル
Report written: 報告書作成
Software: ソフトウェア
Method: 測定方法
Uncertainty: 測定の不確かさ
Instruments: 使用測定器
Corrections: 補正値
Events: 経過記録
Checksum: チェックサム
Findings of the audit: 記録の指摘事項
Files that could not be used: 使用できなかったファイル
Line: 行
Finding: 指摘内容
Reason: 理由
Role: 用途
Identity (driver): 識別情報（ドライバ）
Calibrated: 校正日
Calibration due: 校正期限
State at the first reading: 測定開始時の設定
Bench time: 経過時間
Kind: 種別
What: 内容
Verdict: 判定
Results: 結果
Further results: その他の結果
"... and {#} more, under Further results": "ほか {} 件は「その他の結果」を参照"
"{=} (lapsed)": "{}（期限切れ）"
"The calibration of the {} lapsed on {=}.": "{}の校正は {} に期限が切れています。"
"none yet, as the run is still open": 測定中のため未確定
the file can no longer be read: ファイルを読み込めません
"No uncertainty budget is applied. Readings are compared with limits as they are.": 不確かさは考慮していない。測定値をそのまま許容値と比較している。
"{#} in {} of bench time": "{} 点（所要時間 {}）"
"{#} h {#} min": "{} 時間 {} 分"
"{#} min {#} s": "{} 分 {} 秒"
"{#} s": "{} 秒"
"motion {}": "移動 {}"
"settling {}": "整定 {}"
"sweeps {}": "掃引 {}"
"dwell {}": "誤り計数 {}"
"operator {}": "手作業 {}"
"{#} in all: {=}": "全 {} 件: {}"
"{#} to {#}": "{} ～ {}"
"{} ({=})": "{}（{}）"
"{} ({})": "{}（{}）"
"{#} of {#} rows are shown.": "全 {1} 行のうち {0} 行を表示。"
"{#} points from {}": "{} 点、{}"
"Findings of the audit: {#}. They are listed below the results.": "記録に {} 件の指摘事項があります。結果の後に示します。"
"Instrument faults during the run: {#}. No reading was kept from a faulty attempt; see Events.": "測定中に測定器の異常が {} 回ありました。異常時の測定値は採用していません（経過記録を参照）。"
"The safe state was not confirmed when the run ended: {=}": "測定終了時に安全状態を確認できませんでした: {}"
"{#} confirmations by the operator are in the run file.": "測定者による確認 {} 件は測定ファイルに記録されています。"
"The run is incomplete: {#} of {#} {}.": "測定は未完了です（{2}: {1} のうち {0}）。"
"The run was cut short. Resume it to finish it.": 測定は中断されました。再開して完了させてください。
"Expanded uncertainty: {#} (k = {#})": "拡張不確かさ: {}（k = {}）"
"The result lies within the guard band of {#} around the limit.": "結果は許容値から {} のガードバンド内にあります。"

# The live view
"Waiting for {=} to start.": "{} の測定開始を待っています。"
"{#} of {#} steps": "{} / {} ステップ"
"{} of bench time left": "残り {}"
"Waiting for the operator: {}": "測定者の操作待ち: {}"
"Last heard from at {=}": "最終更新 {}"
"Nothing has been heard for over a minute. If the run is no longer going, RF may be on: use rfbench safe, then rfbench resume.": 1 分以上更新がありません。測定が止まっている場合は RF が出力されたままの可能性があります。rfbench safe の後に rfbench resume を実行してください。
The run has finished.: 測定は完了しました。
So far: 途中経過
"The connection to rfbench watch is lost. This is the last state that it sent.": rfbench watch との接続が切れました。最後に受信した状態を表示しています。

# Events and prompts
start: 開始
end: 終了
stop: 停止
resume: 再開
safe: 安全確認
unsafe: 安全未確認
checklist: 事前確認
warning: 警告
fault: 異常
recovery: 復旧
assumption: 前提
The run started.: 測定を開始した。
The run was resumed.: 測定を再開した。
All readings were taken.: 全点の測定を終えた。
The bench was made safe.: 測定系を安全状態にした。
"Stopped by {=}.": "{} により停止した。"
"Confirm: {=}": "確認: {}"
"{} was reconnected and its settings restored.": "{} に再接続し、設定を復元した。"
"{}, {#} from the antenna": "{}（アンテナから {}）"
"Mount {=} with its {=} axis vertical": "{} を {} 軸が鉛直になるように設置"
"Place {=} with its {} face forward": "{} の{}をアンテナに向ける"
"Place {=} with its worst direction forward": "{} の最大放射方向をアンテナに向ける"
"Place {=} with its worst face forward": "{} の最大放射面をアンテナに向ける"
"Place the {} of {=} forward": "{1} の{0}をアンテナに向ける"
"Take {=} away, and terminate the feed cable where it was": "{} を取り外し、その位置で給電ケーブルを終端"
"Stand {=} on the turntable": "{} をターンテーブルに設置"
"Place {=} {} the cabinet, its {} face forward": "{} を収納箱の{}に置き、{}をアンテナに向ける"
"Connect the output of {=}, its gain at maximum, to the power meter": "{} の利得を最大にし、出力をパワーメータに接続"
Terminate the receiver's input in place of the antenna: アンテナの代わりに測定器の入力を終端
"Hold the antenna {#} from {=}, polarization {=}": "アンテナを {1} から {0} の位置に保持（偏波 {2}）"
"{}, with the system switched {}": "{}、システムの電源は{}"
"Connect the analyzers to the test point {=}": "アナライザを測定点 {} に接続"
"Connect the generator straight to the {}": "信号発生器を{}に直結"
"Insert {} before the {}": "{1}の前に{0}を挿入"
"Connect the generator to the transmitting antenna, and the analyzer to the reference antenna on the table": 信号発生器を送信アンテナに、アナライザをテーブル上の基準アンテナに接続
"Put {=} in place of the reference antenna, through the matching pad": "基準アンテナを {} に置き換え、整合パッドを介して接続"
"Connect the analyzer to the input of {=}": "アナライザを {} の入力端子に接続"
"Connect {=} to the analyzer through its attenuator, and let it transmit": "{} を減衰器経由でアナライザに接続し、送信状態にする"
"rfbench does not control {=}. Switch it off by hand.": "rfbench は {} を制御しません。手動で停止してください。"
"The interferer is taken to be {}.": "妨害波の条件: {}。"
"{#} wide": "帯域幅 {}"
a plain carrier: 無変調波
"running freely at {#} and {#}": "{}、{} で連続送信"
"The analog carriers are taken to be on, at {#} each.": "アナログ搬送波は各 {} で送出中とする。"
the feed cable and its matching pad: 給電ケーブルと整合パッド
the antenna's cable: アンテナケーブル
the wanted signal's path: 希望波の経路
the interferer's path: 妨害波の経路
the step attenuator: ステップ減衰器

# Procedures
3-axis leakage scan: 3 軸漏洩電界強度測定
6-face leakage scan: 6 面漏洩電界強度測定
Cable leakage scan: ケーブル漏洩電界強度測定
System leakage scan: 受信システム漏洩電界強度測定
Leakage against distance: 漏洩電界強度の距離特性
Leakage against input level: 漏洩電界強度の入力レベル特性
Shielding of a cabinet: 収納箱の遮蔽効果
On-site leakage check: 現地漏洩測定
Path loss: 経路損失
Ingress gain: 飛び込み利得
D/U sweep: 混信保護比（所要 D/U）測定
BER and MER capture: BER・MER 測定
BER against C/N: C/N 対 BER 特性
Threshold of a radio link: 無線区間の限界 C/N
Digital under analog carriers: アナログ搬送波に対するデジタル搬送波のレベル差
Cable receiver targets: ケーブル受信機の目標性能
Desensitisation: 感度抑圧
Transmitter spectrum: 送信スペクトラム
Logged sweeps: 保存トレースの解析
Study: 技術検討
Comparison: 比較
"{}, from a log": "{}（測定記録より）"
"{#} files": "{} ファイル"
"{#} of the files could not be used.": "{} 件のファイルを使用できませんでした。"

# Leakage
axis X: X 軸
axis Y: Y 軸
axis Z: Z 軸
"{#} band": "{} 帯"
"face {}": "{}"
"{#} high": "高さ {}"
front: 正面
back: 背面
left: 左側面
right: 右側面
top: 上面
bottom: 底面
input end: 入力端
middle: 中央
output end: 出力端
feed cable alone: 給電ケーブル単体
"Margin: {#} under {=}, at {}": "マージン: 許容値 {1} に対して {0} の余裕（{2}）"
"Margin: {#} over {=}, at {}": "マージン: 許容値 {1} を {0} 超過（{2}）"
"Margin: at least {#} under {=}, at {}": "マージン: 許容値 {1} に対して {0} 以上の余裕（{2}）"
"Margin: at most {#} over {=}, at {}": "マージン: 許容値 {1} を最大で {0} 超過の可能性（{2}）"
Highest field: 最大電界強度
"Highest in {}": "{}内の最大値"
"{}, at {}": "{}（{}）"
"{#} at 3 m ({#} EIRP)": "3 m で {}（EIRP {}）"
"at most {#} at 3 m ({#} EIRP)": "3 m で {} 以下（EIRP {}）"
"at most {#} at 3 m": "3 m で {} 以下"
"at least {#}": "{} 以上"
"at most {#}": "{} 以下"
"Grid: every {#}, with the worst lobes refined to {#}": "角度間隔: {}（最悪ローブ付近は {} まで細分化）"
"Input for the rated output of {=}: {=}": "定格出力 {} となる入力レベル: {}"
"The leakage is centred {#} high": "漏洩の中心は高さ {}"
"The feed cable leaks nearly as much as the cable, as at {#}.": "給電ケーブルの漏洩が被試験ケーブルと同程度です（例: {}）。"
"{#} of the {} {}; the first is at {}.": "{1}のうち {0} 点が「{2}」でした。最初は {3} です。"
"{#} of the noise floor readings {}; the first is at {}.": "ノイズフロアの測定値のうち {} 点が「{}」でした。最初は {} です。"
readings: 測定値
had no value: 値なし
overloaded the analyzer: 過入力
"The noise floor at {#} is {#} too high: it must lie {#} under the limit. Narrow the RBW, or measure at 1 m.": "{} のノイズフロアが {} 高すぎます。許容値より {} 以上低い必要があります。RBW を狭くするか、1 m で測定してください。"
"No reading rose {#} above the noise floor. A loose feed cable looks the same as a quiet device: check that the signal reaches it.": "ノイズフロアを {} 以上上回る測定値がありません。給電ケーブルの接続不良でも同じ結果になるため、信号が届いているか確認してください。"
"No reading lies in the range of {=}, so nothing was judged.": "{} の適用範囲に測定値がないため、判定していません。"
"{=} is for a {} detector; these readings are power averages.": "{} は{}検波の許容値ですが、本測定値は電力平均です。"
Maximum against frequency: 周波数ごとの最大値
"By {}": "{}別"
Heat map: ヒートマップ
The worst readings: マージンの小さい測定点
The highest reading at each frequency: 各周波数の最大値
Field at 3 m: 3 m での電界強度
Noise floor: ノイズフロア
Maximum: 最大値
Over the limit: 許容値超過
Upper bound (near noise): 上限値（雑音に近い）
Where: 測定条件
Height pattern: ハイトパターン
"≤ marks a reading less than {#} above the noise floor: an upper bound.": "≤ はノイズフロアとの差が {} 未満の測定値（上限値）を示す。"
"The highest reading at each frequency, over all directions and both polarizations.": 各周波数における全方向・両偏波の最大値。
"The highest reading in each cell. Brighter is stronger.": 各セルの最大値。明るいほど強い。
"The larger polarization of each {}.": "{}ごとに、両偏波のうち大きい方の値。"
"{} against table angle at {#}.": "{1} における{0}の角度特性。"
"{#} of the readings were overloaded or had no value.": "{} 点が過入力または値なしでした。"
"{#} of the readings lie in the noise and are left out.": "雑音に埋もれた {} 点を除外しました。"
"A frequency has fewer than two readings clear of the noise. Narrow the RBW.": 雑音から十分に離れた測定値が 2 点未満の周波数があります。RBW を狭くしてください。
"Decay: {#} a decade": "減衰: 距離 10 倍あたり {}"
"Decay: {#} a decade, at {}": "減衰: 距離 10 倍あたり {}（{}）"
"Slope: {#} per dB, at {}": "傾き: 入力 1 dB あたり {}（{}）"
"Largest error of rescaling: {#}; allowed {#}": "換算誤差の最大値: {}（許容 {}）"
Field against distance: 電界強度の距離特性
Field against input: 電界強度の入力特性
Fits: 直線近似
"The leakage is too near the noise to show the shielding. Raise the input, or narrow the RBW.": 漏洩が雑音に近く、遮蔽効果を示せません。入力を上げるか RBW を狭くしてください。
"{#} of the pairs are left out: they lie in the noise even without the cabinet.": "収納箱なしでも雑音に埋もれる {} 組を除外しました。"
Shielding by face: 面別の遮蔽効果
The least shielding of each face: 各面の遮蔽効果の最小値
Highest ingress gain: 飛び込み利得の最大値
Level against angle: 受信レベルの角度特性
"The receiver's sensitivity was not judged: it has no reading in the limit's range.": 許容値の適用範囲に測定値がないため、測定器の感度は判定していません。
"The receiver is sensitive enough, with {#} to spare.": "測定器の感度は十分です（余裕 {}）。"
"The receiver is {#} short of sensitive enough. Use a preamplifier, CW, or 1 m.": "測定器の感度が {} 不足しています。プリアンプ、CW、または距離 1 m を用いてください。"
"Other services are on the air at {=}.": "{} に外来波があります。"
Loss against frequency: 損失の周波数特性
Error of each setting: 各設定値の誤差
"{#} of the points were overloaded or too near the noise, and are left out. Change the level.": "過入力または雑音に近い {} 点を除外しました。レベルを変更してください。"
"The path seems to have gain. Check that it was inserted after the reference was read.": 経路に利得があるように見えます。基準値の測定後に経路を挿入したか確認してください。
"Write the table for a bench with: {=}": "測定系用の補正表の出力: {}"
"A reading was overloaded or had no value. Change the level.": 過入力または値なしの測定値があります。レベルを変更してください。
"The reference antenna's reading is near the noise. Check the transmitting side.": 基準アンテナの受信レベルが雑音に近い値です。送信側を確認してください。

# Receivers
no lock: 同期外れ
no value: 値なし
no errors: エラーフリー
not found: 検出されず
Protection ratio: 混信保護比
co-channel: 同一チャンネル
upper adjacent: 上隣接
lower adjacent: 下隣接
"{#} channels": "{} チャンネル離調"
"D at {#}": "希望波 {}"
"line {#}": "{} 行目"
"required {#}": "規定値 {}"
"below {#}": "{} 未満"
"above {#}": "{} 超"
nearest row: 最も近い行の値
"Margin: {#} against {=}: {}": "マージン: {1} に対して {0}（{2}）"
"At {}, {}": "{}: {}"
frequency relations: 周波数関係
"the levels tried do not show on which side of the requirement the threshold lies.": 試験したレベルでは、所要 D/U が規定値のどちら側にあるか判別できません。
the analyzer had lock but gave no BER.: 同期していましたが BER が得られませんでした。
"the receiver lost lock for good at a D/U that it had passed. Check the wanted signal.": 一度基準を満たした D/U で同期が回復しなくなりました。希望波を確認してください。
"the wanted signal alone is not clean. Check its level and the cabling.": 希望波のみでも誤りが生じます。レベルと配線を確認してください。
"the wanted signal alone gives no lock. Check its level and the cabling.": 希望波のみでも同期しません。レベルと配線を確認してください。
"The analyzer read the wanted signal {#} off its level. Check paths.wanted.": "希望波の受信レベルが設定値から {} ずれています。paths.wanted を確認してください。"
"The TV analyzer reported overload, so some thresholds describe its front end.": TV アナライザが過入力を示したため、一部の結果はそのフロントエンドの特性を表しています。
BER and MER against D/U: D/U 対 BER・MER 特性
BER and MER against C/N: C/N 対 BER・MER 特性
Relation: 周波数関係
Monitor: モニタ
Pictures: 画像評価
Blocks from D/U: ブロックノイズ発生 D/U
Black from D/U: ブラックアウト D/U
Required: 規定値
Threshold: 所要値
Bound: 限界値
Upper bound: 上限値
Measured: 測定値
Theory: 理論値
Published: 公表値
Captures: 測定結果
Constellation: コンスタレーション
Bits: ビット数
Bench time (min): 経過時間（分）
Offset of the interferer: 妨害波の離調周波数
"Hollow triangles are upper bounds with no errors counted; crosses on the top edge had no lock.": 白抜きの三角はエラーフリー時の上限値、上端の × は同期外れを示す。
"The offset is the interferer's frequency less the wanted one. Intervals hold at least 95 %.": 離調周波数は妨害波周波数から希望波周波数を引いた値。区間の信頼水準は 95 % 以上。
"The D/U at the threshold. At or under the required value passes.": 所要 D/U。規定値以下であれば合格。
"BER is before Reed-Solomon; its bound holds at 95 %. ≈ marks bits estimated from time and bit rate.": BER はリードソロモン復号前の値で、上限値の信頼水準は 95 %。≈ は時間とビットレートから推定したビット数を示す。
"{} These are the worst {#} captures.": "{}悪い方から {} 件を表示。"
The symbols of each first capture.: 各条件の最初の測定で得たシンボル。
"No lock in {#} of {#} captures, first at {}": "{1} 回中 {0} 回で同期外れ（最初は {2}）"
Worst BER: BER の最悪値
"Lowest {}": "{} の最小値"
"{#} of the captures had lock but no BER.": "{} 回の測定で、同期していましたが BER が得られませんでした。"
"{#} of the captures overloaded the analyzer.": "{} 回の測定が過入力でした。"
"{#} of the captures lack a value, or enough bits, to be judged.": "{} 回の測定は、値またはビット数が足りず判定できません。"
"C/N for a BER of {#}": "BER {} の所要 C/N"
"Equivalent noise degradation: {#} against {}": "等価雑音劣化量: {1}に対して {0}"
the published figure: 公表値
"The receiver never locked at {#}.": "{} では一度も同期しませんでした。"
"The sweep does not show on which side of max_cn the required C/N lies. Widen or refine it.": 所要 C/N が max_cn のどちら側にあるか判別できません。範囲を広げるか刻みを細かくしてください。
Radio section: 無線区間
"C/N {#} for {#} at the terminal": "端末で {1} のとき C/N {0}"
"C/N {#} at the threshold": "限界時の C/N {}"
"{#}, which leaves the terminal {#}": "{}（端末の C/N は {}）"
"The terminal's C/N does not cross {#} within the attenuator's range.": "減衰器の可変範囲内では端末の C/N が {} を横切りません。"
The radio section cannot be worked out: 無線区間の C/N を算出できません
C/N against attenuation: 減衰量対 C/N 特性
C/N against offset: レベル差対 C/N 特性
Usable offsets: 使用可能なレベル差
No offset is usable: 使用可能なレベル差はありません
"{}, for a digital C/N of {#} and a picture grade of {#}": "{}（デジタル C/N {}、画質評価 {} 以上）"
B − A against offset: 離調周波数対 B − A
"The sensitivity is outside the levels tried. Check the cabling, and change wanted.level.": 受信感度が試験したレベルの範囲外です。配線を確認し、wanted.level を変更してください。
"B is outside the interferer's range. Change its level.": B が妨害波の可変範囲外です。レベルを変更してください。
Requirements: 要求事項
"{#} of {#} requirements are met": "要求事項 {1} 項目のうち {0} 項目に適合"
Not met: 不適合
"Cannot be judged: {}.": "判定できない項目: {}。"
entered by the operator: 測定者が入力
Spurious at the input: 入力端子のスプリアス
Return loss: リターンロス
an upper bound: 上限値
the analyzer's noise: アナライザの雑音
may be the analyzer's noise: アナライザの雑音の可能性あり
against the analyzer's reference: アナライザの基準周波数による
"at {}": "{}"
"over {}": "{}"
Channel power: チャンネル電力
Unwanted emissions: 不要発射の強度
Power error: 空中線電力の偏差
Occupied bandwidth: 占有周波数帯幅
Frequency error: 周波数偏差
Adjacent-channel leakage ratio: 隣接チャンネル漏洩電力比
Margin to the mask: スペクトルマスクに対するマージン
"The corners of the mask {=} are unconfirmed.": "スペクトルマスク {} の折れ点は未確認です。"

"Lower adjacent U/D {#}": "下隣接 U/D {}"
"Upper adjacent U/D {#}": "上隣接 U/D {}"
"Co-channel U/D {#}": "同一チャンネル U/D {}"
"{=} sends J.83/C as DVB-C with Japanese figures, which is unconfirmed.": "{} は DVB-C の設定に日本方式の諸元を与えて J.83/C を送出しています（未確認）。"
"The J.83/C commands of {=} are those of the FSL, and unconfirmed.": "{} の J.83/C コマンドは FSL のものであり、未確認です。"
"{=} was overloaded, and measured again with {#} more headroom.": "{} が過入力となったため、入力を {} 絞って再測定しました。"
"{=} has no {=} of {#} and uses {#}, which does not change the power of a tone.": "{} には {} {} の設定がないため {} を使用しました。CW の電力には影響しません。"

# Logs and traces
"The readings are taken as measured at {#}. Give --distance if not.": "測定距離を {} とみなしました。異なる場合は --distance を指定してください。"
"The gain taken as measured at {#}. Give --distance if not.": "測定距離を {} とみなしました。異なる場合は --distance を指定してください。"
"Fields are taken as measured at {}. Give --distance if not.": "測定距離を {} とみなしました。異なる場合は --distance を指定してください。"
the limit's own distance: 許容値の規定距離
"The log has no noise floor, so the site's validity is not shown.": 記録にノイズフロアがないため、測定環境の妥当性は示されていません。
"The scan lacks {#} of its points.": "測定点が {} 点欠けています。"
"The log covers only {#} of the 6 faces.": "記録には 6 面のうち {} 面しかありません。"
"The log covers only {#} of the 3 axes.": "記録には 3 軸のうち {} 軸しかありません。"
"The log covers only 1 of the 2 polarizations.": 記録には片方の偏波しかありません。
"The log's angles leave {#} of the turn unread.": "1 回転のうち {} の範囲が測定されていません。"
"near here, there is no reading at {}.": "この付近に {} の測定値がありません。"
"the BER is 0 with {}, so the row counts as unlocked.": "BER が 0 で{}のため、同期外れとして扱います。"
no MER: MER なし
an RSSI of 0: RSSI も 0
no row has a BER.: BER のある行がありません。
"The log does not say where the interferer lay. Add {=}.": "記録に妨害波の周波数がありません。{} を指定してください。"
"{#} of the thresholds are only the nearest row, as no two measured rows bracket them.": "{} 件の所要 D/U は、前後の測定値がないため最も近い行の値です。"
"a note or a summary, not a reading: {=}": "測定値ではなく注記または集計です: {}"
"{=} is given as {#}, but the row's own figures make it {#}.": "{} は {} と記載されていますが、同じ行の数値からは {} になります。"
"repeats the point of line {#}: {} here, {} there.": "{} 行目と同じ測定点です（この行は {}、先の行は {}）。"
"From line {#}": "{} 行目より"
Spectrum: スペクトラム
Traces: トレース
Peaks: ピーク
Max hold: 最大値保持
Power average: 電力平均
"{} of {#} traces": "{1} トレースの{0}"
"Sweep {#}": "掃引 {}"
"peak {#} at {#}": "ピーク {}（{}）"
"channel {#}": "チャンネル電力 {}"
"99 % in {#}": "占有周波数帯幅 {}"
"... and {#} more traces": "ほか {} トレース"
"{#} of its points have no value.": "{} 点に値がありません。"
"A trace that is already a field strength was not corrected again.": 電界強度で保存されたトレースには、重ねて補正していません。
"{=} is for the {} detector; a trace was taken with {=}.": "{} は{}検波の許容値ですが、{} で測定されたトレースがあります。"
"{=} is for the {} detector; a trace does not name its own.": "{} は{}検波の許容値ですが、検波方式が不明なトレースがあります。"
"Power is summed over a sliding window of {#}, as {=} asks.": "{1} の規定に従い、{0} の帯域で電力を積算しています。"
"A trace is narrower than the limit's {#}, so some power may be missed.": "トレースの幅が参照帯域幅 {} より狭いため、電力を過小評価している可能性があります。"
"An RBW wider than the limit's {#} overstates a wide signal.": "RBW が参照帯域幅 {} より広いため、広帯域信号を過大評価します。"
"Channel power needs a power-average detector; {=} may bias it.": "チャンネル電力には電力平均検波が必要です。{} では偏りが生じる可能性があります。"
"No trace lies in the range of {=}, so nothing was judged.": "{} の適用範囲にトレースがないため、判定していません。"
"All traces were judged, but the table holds the points of the first {#} only.": "全トレースを判定しましたが、表には最初の {} 件の測定点のみを収録しています。"
average: 平均値
peak: 尖頭値
quasi-peak: 準尖頭値

# Studies
"Section {#}": "区間 {}"
Combined: 総合
Total: 合計
Left for one more section: 残り 1 区間への配分
Required digital C/N: デジタルの所要 C/N
Lowest level offset: レベル差の下限
Thermal noise: 熱雑音
"After {=}": "{} の後"
Lowest level at the outlet: テレビ端子の最低レベル
Highest level at the outlet: テレビ端子の最高レベル
Margin to the window: 規定範囲に対するマージン
level by stage: 各段のレベル
Feeder loss: 給電線損失
Antenna gain: アンテナ利得
Reflection factor: 反射係数
Power density: 電力束密度
Safe distance on the axis: 主ビーム方向の離隔距離
Widest clearance off the axis: 主ビームからの最大離隔幅
Receiver noise: 受信機雑音
Permitted level: 許容干渉レベル
Sensitivity: 受信感度
The source fills only part of the victim's band: 帯域幅の差による補正
Less the D/U: 所要 D/U の減算
Extra loss: 付加損失
"{#} is in the near field, which reaches {#}; free-space loss does not hold.": "{} は近傍界（{} まで）の範囲内であり、自由空間損失は適用できません。"
"{#} equal sources": "同一の干渉源 {} 個"
Victim's antenna gain: 被干渉側アンテナ利得
Required loss: 所要結合損
Free-space distance: 所要離隔距離（自由空間）
"{#} of the positions are nearer than {#}, and left out.": "{1} より近い {0} 地点を除外しました。"
Worst position: 最悪地点
Off the axis: 離軸角
Gain toward it: その方向の利得
Free-space loss: 自由空間損失
Loss at 1 m: 1 m での損失
"Sources in a trial, on average": 1 試行あたりの平均干渉源数
Median of the sum: 合計干渉電力の中央値
Chance of exceeding the permitted level: 許容干渉レベルの超過確率
chance of exceeding: 超過確率
At least (95 %): 下限（95 %）
At most (95 %): 上限（95 %）
Needed distance: 所要距離
Needed height: 所要高さ
Ground range: 水平距離
Slant range to the source: 干渉源までの斜距離
Shortfall: 所要改善量
Sideways move that makes it up: 改善に必要な横方向の離隔
"No move within the pattern's angles makes up the shortfall.": 指向性の定義範囲内では所要改善量を満たせません。
Wanted power: 希望波電力
dBµV/m per MHz: dBµV/m/MHz
Breakpoint: ブレークポイント
Wanted field: 希望波電界強度
Margins: 各種マージン
Permitted field: 許容電界強度
Interfering EIRP: 干渉波 EIRP
Wanted EIRP over interfering: 希望波と干渉波の EIRP 比
Loss of the wanted path: 希望波の伝搬損失
"From {=}: {=}": "{} の {}"
"{=} is inconclusive, so this input is in doubt.": "{} は判定保留のため、この入力値には疑義があります。"
"sweep of {=}": "{} を変化させた結果"

# Columns, settings and roles
procedure: 試験項目
dut: 被試験機器
name: 名称
serial: 製造番号
title: 表題
channel: チャンネル
channels: チャンネル
input level: 入力レベル
max input: 最大入力レベル
rbw: RBW
vbw: VBW
narrow rbw: 狭帯域 RBW
antenna height: アンテナ高
distance: 距離
distances: 距離
limit: 許容値
ranges: 適用範囲
range: 範囲
from: 下端
to: 上端
above: 下端（超）
"power tolerance: above": 空中線電力の許容偏差（上限）
below: 上端（未満）
"power tolerance: below": 空中線電力の許容偏差（下限）
Peak (MHz): ピーク周波数（MHz）
eirp: EIRP
bandwidth: 帯域幅
detector: 検波方式
channel bandwidth: チャンネル帯域幅
angle step: 角度間隔
peak search: ピーク探索の分解能
height: 高さ
heights: 高さ
step: ステップ
frequency: 周波数
frequencies: 周波数
angle: 角度
axis: 軸
face: 面
position: 位置
setup: 構成
field: 電界強度
end field: 上端の電界強度
margin: マージン
highest: 最大値
mean: 平均値
generator: 信号発生器
interferer: 妨害波
attenuator: ステップ減衰器
turntable: ターンテーブル
mast: アンテナマスト
analyzer: スペクトラムアナライザ
tv analyzer: TV アナライザ
power meter: パワーメータ
packet counter: パケットカウンタ
receive: 受信系
feed: 給電系
antenna factor: アンテナ係数
cable loss: ケーブル損失
preamp gain: プリアンプ利得
loss: 損失
impedance: インピーダンス
error: 誤差
path: 経路
paths: 経路
level: レベル
max attenuation: 最大減衰量
attenuation: 減衰量
nominal: 公称値
actual: 実測値
wanted: 希望波
transmitter: 送信機
output: 出力
input: 入力
signal: 信号
waveform: 波形
dwell: 測定時間
repeats: 繰り返し回数
duration: 継続時間
rated output: 定格出力
service level: 運用レベル
value: 値
distribution: 分布
standard uncertainty: 標準不確かさ
normal: 正規分布
rectangular: 矩形分布
triangular: 三角分布
u-shaped: U 字分布
cn: C/N
max cn: C/N の上限
min cn: C/N の下限
min mer: MER の下限
required cn: 所要 C/N
packets: パケット数
error ratio: 誤り率
min difference: 差の下限
offset: オフセット
offsets: レベル差
difference: 差
polarization: 偏波
slope: 傾き
slope per decade: 距離 10 倍あたりの傾き
upper: 上側
lower: 下側
ber threshold: 基準 BER
search: 探索方法
criterion: 判定基準
monitors: モニタ
picture step: 画像評価のステップ
ratios: 混信保護比
channels away: 離調チャンネル数
du: D/U
reference: 基準値
reference gain: 基準アンテナ利得
matching loss: 整合損失
device max: 被試験機器の最大値
gain: 利得
signal bandwidth: 信号帯域幅
rated power: 定格電力
max occupied bandwidth: 占有周波数帯幅の許容値
min aclr: 隣接チャンネル漏洩電力比の下限
mask: スペクトルマスク
confirmed: 確認済み
top under power: 平坦部の相対レベル
corners: 折れ点
unwanted: 不要発射
item: 項目
unit: 単位
least: 下限
most: 上限
min: 下限
max: 上限
note: 備考
analog frequency: アナログ周波数
min grade: 画質評価の下限
grade: 画質評価
analog c/n: アナログ C/N
ber upper: BER 上限値
tolerance: 許容差
largest error: 最大誤差
test points: 測定点
terminal c/n: 端末の C/N
co channel ud: 同一チャンネル U/D
adjacent ud: 隣接チャンネル U/D
interferer level: 妨害波レベル
spurious: スプリアス
entered: 手入力項目
shielding: 遮蔽効果
min shielding: 遮蔽効果の下限
is lower bound: 下限値
frequency tolerance: 周波数の許容偏差
case: 条件
measured radio c/n: 無線区間 C/N の測定値
radio c/n: 無線区間の C/N
number: 番号
source: 信号源
sources: 干渉源数
stage: 段
stages: 各段
power: 電力
clearance: 離隔幅
clearances: 離隔幅
off axis: 離軸角
over permitted: 許容値からの超過
chance: 確率
probability: 確率
probability low: 確率の下限
probability high: 確率の上限
sweep: パラメータ掃引
positions: 各地点
azimuth: 方位角
judged: 判定対象値
trace: トレース
peak level: ピークレベル
peak field: ピーク電界強度
result: 結果
combine: 合成方法
columns: 列
frequency unit: 周波数の単位
with: 中
without: 外
