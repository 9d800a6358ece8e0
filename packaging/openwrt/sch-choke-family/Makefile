# SPDX-License-Identifier: GPL-2.0
#
# OpenWrt packages of the clone that holds this file. Documentation/line.rst
# says how to add it to an OpenWrt tree or SDK.

include $(TOPDIR)/rules.mk

CHOKE_TOP:=$(realpath $(CURDIR)/../../..)

PKG_NAME:=sch-choke-family
PKG_VERSION:=$(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' $(CHOKE_TOP)/dkms.conf)
PKG_RELEASE:=1
PKG_LICENSE:=GPL-2.0-only
PKG_LICENSE_FILES:=LICENSE

CHOKE_SOURCES:=$(addprefix $(CHOKE_TOP)/,Kbuild LICENSE Makefile include src tc) \
	$(addprefix $(CHOKE_TOP)/packaging/,sqm watch) \
	$(filter-out %.mod.c,$(wildcard $(CHOKE_TOP)/*.c))
PKG_FILE_DEPENDS:=$(CHOKE_SOURCES)
PKG_CONFIG_DEPENDS:=CONFIG_PACKAGE_choke-watch

include $(INCLUDE_DIR)/kernel.mk
include $(INCLUDE_DIR)/package.mk

define KernelPackage/sched-choke-family
  SUBMENU:=Network Support
  TITLE:=choke_family qdisc
  DEPENDS:=+kmod-sched-core
  FILES:=$(PKG_BUILD_DIR)/sch_choke_family.ko
  AUTOLOAD:=$(call AutoProbe,sch_choke_family)
endef

define KernelPackage/sched-choke-family/description
  A queueing discipline and shaper that keeps floods from taking over a link.
endef

# Under apk the variants of tc conflict, so a dependency on one would shut the others out.
define Package/tc-mod-choke-family
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=tc plugin for the choke_family qdisc
  DEPENDS:=+kmod-sched-choke-family +tc
endef

define Package/tc-mod-choke-family/description
  Lets tc configure choke_family. That needs tc-bpf or tc-full, as tc-tiny
  loads no plugins.
endef

define Package/sqm-scripts-choke-family
  SECTION:=net
  CATEGORY:=Base system
  TITLE:=SQM script for the choke_family qdisc
  DEPENDS:=+sqm-scripts +tc-mod-choke-family
  PKGARCH:=all
endef

define Package/sqm-scripts-choke-family/description
  The queue setup script choke_family.qos.
endef

define Package/choke-watch
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=Flood reports of the choke_family qdisc
  DEPENDS:=+kmod-sched-choke-family +libmnl
endef

define Package/choke-watch/description
  Shows what each choke_family qdisc is doing, logs the start and the end of each
  flood, and can run a program for them.
endef

define Package/choke-watch/conffiles
/etc/config/choke-watch
endef

# The clone may hold a plugin that was built for the host.
define Build/Prepare
	$(INSTALL_DIR) $(PKG_BUILD_DIR)/packaging
	$(CP) $(filter-out $(CHOKE_TOP)/packaging/%,$(CHOKE_SOURCES)) $(PKG_BUILD_DIR)/
	$(CP) $(filter $(CHOKE_TOP)/packaging/%,$(CHOKE_SOURCES)) $(PKG_BUILD_DIR)/packaging/
	rm -f $(PKG_BUILD_DIR)/tc/*.so
endef

define Build/Configure
endef

define Build/Compile
	+$(KERNEL_MAKE) M="$(PKG_BUILD_DIR)" modules
	+$(MAKE) -C $(PKG_BUILD_DIR) plugin $(if $(CONFIG_PACKAGE_choke-watch),watch) BUILD=build \
		CC="$(TARGET_CC)" CFLAGS="$(TARGET_CFLAGS)" \
		CPPFLAGS="$(TARGET_CPPFLAGS)" LDFLAGS="$(TARGET_LDFLAGS)"
endef

define Package/tc-mod-choke-family/install
	$(INSTALL_DIR) $(1)/usr/lib/tc
	$(INSTALL_BIN) $(PKG_BUILD_DIR)/tc/q_choke_family.so $(1)/usr/lib/tc/
endef

define Package/sqm-scripts-choke-family/install
	$(INSTALL_DIR) $(1)/usr/lib/sqm
	$(INSTALL_DATA) $(PKG_BUILD_DIR)/packaging/sqm/* $(1)/usr/lib/sqm/
endef

define Package/choke-watch/install
	$(INSTALL_DIR) $(1)/usr/bin $(1)/etc/init.d $(1)/etc/config
	$(INSTALL_BIN) $(PKG_BUILD_DIR)/build/choke-watch $(1)/usr/bin/
	$(INSTALL_BIN) ./files/choke-watch.init $(1)/etc/init.d/choke-watch
	$(INSTALL_CONF) ./files/choke-watch.config $(1)/etc/config/choke-watch
endef

$(eval $(call KernelPackage,sched-choke-family))
$(eval $(call BuildPackage,tc-mod-choke-family))
$(eval $(call BuildPackage,sqm-scripts-choke-family))
$(eval $(call BuildPackage,choke-watch))
